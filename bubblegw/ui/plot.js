// A plot whose zoom and hidden curves belong to the page's link. The user's changes are sent to the server. Until it
// confirms them, they are applied on top of the figure that it sends. Their names are those of charts/screen.py.

const NO_CHANGES = () => ({ zoom: {}, hidden: {} });

function screenOf(div) {
  const { zoom, hidden } = div.given;
  return { zoom: { ...zoom, ...div.unheard.zoom }, hidden: { ...hidden, ...div.unheard.hidden } };
}

function applyScreen(figure, axes, { zoom, hidden }) {
  for (const [id, key] of Object.entries(axes)) {
    const axis = figure.layout[id];
    if (!zoom[key]) continue;
    axis.range = zoom[key].map((end) => (axis.type === "log" ? Math.log10(end) : end));
    delete axis.tickvals;
    delete axis.dtick;
  }
  for (const trace of figure.data) if (hidden[trace.legendgroup]) trace.visible = "legendonly";
}

function draw(div) {
  const [screen, { src, figure, axes }] = [screenOf(div), div.given];
  const reset = { name: "reset", title: "Reset axes", icon: window.Plotly.Icons.home, click: () => div.reset() };
  div.config ??= { modeBarButtons: [["zoom2d", "pan2d", reset]], doubleClick: false };
  const state = JSON.stringify([Object.values(axes).map((key) => screen.zoom[key]), Object.keys(screen.hidden).filter((key) => screen.hidden[key])]);
  return drawFigure(div, src, figure, { adjust: (it) => applyScreen(it, axes, screen), state, config: div.config });
}

export default async function ({ parentElement, data, setStateValue, setTriggerValue }) {
  const div = parentElement.querySelector(".plot");
  div.classList.toggle("short", data.short);
  div.setAttribute("aria-label", data.description);
  const pairs = Object.fromEntries;
  div.given = { ...data, axes: pairs(data.axes), zoom: pairs(data.zoom), hidden: pairs(data.hidden.map((key) => [key, true])) };
  if (data.heard >= (div.told ?? 0)) div.unheard = NO_CHANGES();
  await loadPlotly(data.src);
  keepDrawn(div, () => draw(div));
  await draw(div);
  if (!div.on) return;

  const tell = (kind, changes) => {
    if (!changes.length) return;
    Object.assign(div.unheard[kind], pairs(changes));
    div.told = Math.max(Date.now(), (div.told ?? 0) + 1);
    setStateValue("told", [div.told, structuredClone(div.unheard)]);
    setTimeout(() => draw(div));
  };
  const axes = () => Object.entries(div.given.axes);
  div.reset = () => tell("zoom", axes().filter(([, key]) => screenOf(div).zoom[key]).map(([, key]) => [key, null]));
  const relayout = (changed) => {
    div.classList.toggle("dragged", Boolean(div._fullLayout.dragmode));
    const moved = axes().filter(([id]) => Object.keys(changed).some((name) => name.startsWith(`${id}.range`)));
    tell("zoom", moved.map(([id, key]) => [key, div._fullLayout[id].range.map(div._fullLayout[id].r2d)]));
  };
  const restyle = () => {
    const { hidden } = screenOf(div);
    const now = div._fullData.filter((trace) => trace.legendgroup).map((trace) => [trace.legendgroup, trace.visible === "legendonly"]);
    tell("hidden", now.filter(([key, isHidden]) => isHidden !== Boolean(hidden[key])));
  };
  const click = ({ points: [point] }) => {
    const row = point.fullData.type === "scatter" ? point.pointIndex : null;
    if (data.clickable) setTriggerValue("click", { x: point.x, y: point.y, row });
  };
  for (const [event, listener] of Object.entries({ relayout, restyle, doubleclick: div.reset, click })) {
    div.removeAllListeners(`plotly_${event}`);
    div.on(`plotly_${event}`, listener);
  }
}
