// Loads Plotly once, from this server, and draws a figure in the colours of the page's theme.

function loadPlotly(src) {
  return (window.bubblegwPlotly ??= new Promise((loaded) => {
    const script = document.createElement("script");
    script.src = src;
    script.onload = () => loaded(window.Plotly);
    document.head.append(script);
  }));
}

// Returns a note as lines of small print for under an axis' title, broken after commas and semicolons.
function smallPrint(text, width, size) {
  const lines = [""];
  for (const part of text.split(/(?<=[,;]) /)) {
    if (lines.at(-1) && (lines.at(-1) + part).length * 0.45 * size > width - 110) lines.push("");
    lines[lines.length - 1] += `${part} `;
  }
  return lines.map((line) => `<br><span style="font-size:${Math.max(0.9 * size, 11)}px">${line}</span>`).join("");
}

// `adjust` changes the figure before it is drawn, and `state` is any text that changes when `adjust` does.
async function drawFigure(div, src, json, { adjust, state = "", config } = {}) {
  const Plotly = await loadPlotly(src);
  const style = getComputedStyle(div);
  const size = div.clientWidth < 420 ? 11 : Math.round(Math.min(Math.max(window.innerWidth / 95, 14), 22));
  const drawn = style.color + size + (json.includes('"meta":') ? div.clientWidth : "") + state + json;
  if (div.drawn === drawn) return Plotly;
  div.drawn = drawn;
  const figure = JSON.parse(json.replaceAll('"#ink"', JSON.stringify(style.color)));
  figure.layout.font = { color: style.color, family: style.fontFamily, size };
  if (figure.layout.meta) figure.layout.xaxis.title.text += smallPrint(figure.layout.meta, div.clientWidth, size);
  // A finger on the plot scrolls the page, until the zoom or pan button is pressed.
  figure.layout.dragmode = div._fullLayout?.dragmode ?? (matchMedia("(pointer: coarse)").matches ? false : "zoom");
  adjust?.(figure);
  await Plotly.react(div, figure.data, figure.layout, { responsive: true, displaylogo: false, showSendToCloud: false, ...config });
  return Plotly;
}

// Nothing tells a component that the theme or its width has changed, so it checks twice a second.
function keepDrawn(div, redraw) {
  clearInterval(div.watch);
  div.watch = setInterval(() => {
    if (!div.isConnected) return clearInterval(div.watch);
    if (!div.clientWidth) return;
    if (div._fullLayout && Math.abs(div._fullLayout.width - div.clientWidth) > 1) window.Plotly.Plots.resize(div);
    redraw();
  }, 500);
}
