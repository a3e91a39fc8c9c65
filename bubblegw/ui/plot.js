export default async function ({ parentElement, data, setTriggerValue }) {
  const div = parentElement.querySelector(".plot");
  div.classList.toggle("short", data.short);
  div.setAttribute("aria-label", data.description);
  const draw = () => drawFigure(div, data.src, data.figure);
  keepDrawn(div, draw);
  await draw();
  if (!data.clickable || !div.on) return;
  div.removeAllListeners("plotly_click");
  div.on("plotly_click", ({ points: [point] }) => {
    const row = point.fullData.type === "scatter" ? point.pointIndex : null;
    setTriggerValue("click", { x: point.x, y: point.y, row });
  });
}
