// What the user has zoomed and hidden, in the terms of charts/screen.py.
function screenOf(div) {
  const screen = {};
  for (const [name, id] of Object.entries({ x: "xaxis", y: "yaxis", lower: "yaxis2" })) {
    const axis = div._fullLayout[id];
    if (axis?.range.some((end, n) => Math.abs(end - div.whole[id].range[n]) > 1e-9)) screen[name] = axis.range.map(axis.r2d);
  }
  const hidden = div._fullData.filter((trace) => trace.visible === "legendonly").map((trace) => trace.uid);
  return hidden.length ? { ...screen, hidden } : screen;
}

export default async function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const div = parentElement.querySelector(".plot");
  div.classList.toggle("short", data.short);
  div.setAttribute("aria-label", data.description);
  const draw = () => drawFigure(div, data.src, data.figure);
  keepDrawn(div, draw);
  await draw();
  if (!div.on) return;

  const report = () => {
    const screen = screenOf(div);
    if (JSON.stringify(screen) !== (div.reported ?? "{}")) setStateValue("screen", screen);
    div.reported = JSON.stringify(screen);
    div.classList.toggle("dragged", Boolean(div._fullLayout.dragmode));
  };
  const click = ({ points: [point] }) => {
    const row = point.fullData.type === "scatter" ? point.pointIndex : null;
    if (data.clickable) setTriggerValue("click", { x: point.x, y: point.y, row });
  };
  for (const [event, listener] of Object.entries({ relayout: report, restyle: report, click })) {
    div.removeAllListeners(`plotly_${event}`);
    div.on(`plotly_${event}`, listener);
  }
  report();
}
