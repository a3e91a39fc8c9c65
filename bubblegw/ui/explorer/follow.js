// While a slider moves, shows the frames that Python has made: curves over the plot, and numbers in place of the page's.
// Plotly itself would be too slow to redraw.

const FADE_MS = 400; // as in the style sheet

const live = (window.bubblegwLive ??= { sweeps: {}, written: new Map() });
const findPlot = () => document.querySelector(".st-key-explorer-plot .plot");

// Arrays are unpacked when they are first needed.
const array = (packed) => (packed.values ??= unpack(packed));

// The inverse of `_compressed` in follow.py.
function rowOf({ shifts, patterns, length }, row) {
  const start = (row * length) % array(patterns).length;
  return Array.from(array(patterns).subarray(start, start + length), (value) => value + array(shifts)[row]);
}

function overlay(plot) {
  if (!plot.overlay?.isConnected) {
    plot.overlay = plot.parentElement.appendChild(document.createElement("div"));
    plot.overlay.className = "frame";
    plot.overlay.innerHTML = '<svg aria-hidden="true"></svg><p role="status"></p>';
  }
  return plot.overlay;
}

function drawTracks(plot, sweep, frame, remark) {
  const { xaxis, yaxis, yaxis2 } = plot._fullLayout;
  const layer = overlay(plot);
  const hasLower = sweep.tracks.some((track) => track.lower);
  const height = hasLower ? yaxis2._offset + yaxis2._length - yaxis._offset : yaxis._length;
  const hidden = plot._fullData.filter((trace) => trace.visible !== true).map((trace) => trace.legendgroup);
  const paths = sweep.tracks.filter(({ group, rows }) => !hidden.includes(group) && rows[frame] >= 0).map((track) => {
    const row = track.rows[frame];
    const [x, y, solid] = [rowOf(track.x, row), rowOf(track.y, row), track.solid[row % track.solid.length]];
    const axis = track.lower ? yaxis2 : yaxis;
    const inPanel = (pixels) => (hasLower ? Math.min(Math.max(pixels, 0), axis._length) : pixels);
    const points = x.map((_, n) => `${xaxis.l2p(x[n])},${axis._offset - yaxis._offset + inPanel(axis.l2p(y[n]))}`);
    const colour = track.colour === "ink" ? "currentColor" : track.colour;
    const path = (part, dashes) =>
      `<path d="M${part.join("L")}" stroke="${colour}" stroke-width="${track.width}" stroke-dasharray="${dashes}"/>`;
    return path(points.slice(0, solid), sweep.isExact ? "none" : "12 4") + path(points.slice(solid - 1), 3);
  });
  layer.style.cssText = `left:${xaxis._offset}px;top:${yaxis._offset}px;width:${xaxis._length}px;height:${height}px`;
  layer.firstChild.innerHTML = paths.join("");
  layer.lastChild.textContent = remark;
}

// Streamlit redraws only what it has changed itself, so a cell's content is saved here and restored after the drag.
function write(cell, text, isDetectable) {
  const [name, number] = cell.children;
  if (!live.written.has(cell)) live.written.set(cell, [cell.className, name.innerHTML, number.innerHTML]);
  if (number.textContent !== text) number.textContent = text;
  if (isDetectable === undefined || isDetectable === cell.classList.contains("ticked")) return;
  cell.classList.toggle("ticked", isDetectable);
  name.textContent = name.textContent.replace(" ✓", "") + (isDetectable ? " ✓" : "");
}

function writeNumbers(sweep, frame) {
  const count = sweep.values.length;
  const firstSnr = sweep.forms.indexOf("snr");
  document.querySelectorAll(".headline > div, .snrs > div + div").forEach((cell, n) => {
    if (n >= sweep.forms.length) return;
    const value = array(sweep.numbers)[n * count + frame];
    const flag = (flags) => (n < firstSnr ? undefined : Boolean(array(flags)[(n - firstSnr) * count + frame]));
    const text = n < firstSnr ? FORMS[sweep.forms[n]](value) : snrText(value, sweep.threshold);
    const marked = (sweep.isExact ? "" : "≈ ") + text + (flag(sweep.continued) ? " †" : "");
    write(cell, text.startsWith("<") ? text : marked, flag(sweep.seen));
  });
}

// Updates the bar that budget.py draws.
function writeBudget({ shares, regimes, names }, frame) {
  document.querySelectorAll(".budget dl > div").forEach((cell, n) => {
    const share = array(shares)[3 * frame + n];
    write(cell, n < 3 ? FORMS.share(share) : names[array(regimes)[frame]]);
    if (n < 3) document.querySelectorAll(".budget .bar > div")[n].style.setProperty("--dragged", share);
  });
}

// Runs on every frame of the display, since the server's answer to an earlier move may redraw the page meanwhile.
function follow() {
  if (!live.slider || !live.span.isConnected) return stop();
  live.request = requestAnimationFrame(follow);
  const sweep = live.sweeps[live.slider.name];
  const frame = sweep && nearest(sweep.values, live.slider.value);
  const state = !sweep ? "unknown" : sweep.tracks.length ? "tracks" : "numbers";
  if (document.body.dataset.sliding !== state) document.body.dataset.sliding = state;
  if (!sweep) return;
  writeNumbers(sweep, frame);
  if (sweep.budget) writeBudget(sweep.budget, frame);
  const plot = findPlot();
  if (!plot?._fullLayout?.xaxis._length) return;
  const refusal = sweep.values[frame] === live.slider.value ? "" : sweep.refusal;
  const now = [sweep, frame, refusal, plot._fullLayout];
  if (now.every((part, n) => part === live.drawn?.[n])) return;
  live.drawn = now;
  const caveats = Object.keys(sweep.caveats).filter((text) => array(sweep.caveats[text])[frame]);
  const regime = sweep.tracks.some((track) => track.lower) ? [`A ${sweep.budget.names[array(sweep.budget.regimes)[frame]]}`] : [];
  const remarks = [...regime, ...(sweep.isExact ? [] : ["Preview: let go for the exact result"]), ...caveats];
  drawTracks(plot, sweep, frame, refusal || remarks.join(" · "));
}

function stop() {
  cancelAnimationFrame(live.request);
  for (const [cell, was] of live.written) [cell.className, cell.children[0].innerHTML, cell.children[1].innerHTML] = was;
  live.written.clear();
  live.slider = live.request = live.drawn = null;
  delete document.body.dataset.sliding;
  const layer = findPlot()?.overlay;
  setTimeout(() => live.slider || layer?.remove(), FADE_MS);
}

export default function ({ parentElement, data }) {
  if (!live.span) {
    addEventListener("bubblegw:slide", ({ detail }) => {
      Object.assign(live, { slider: detail, awaited: Infinity });
      cancelAnimationFrame(live.request);
      follow();
    });
    addEventListener("bubblegw:release", ({ detail }) => (live.awaited = detail));
  }
  Object.assign(live, { span: parentElement.querySelector("span"), sweeps: Object.fromEntries(data.sweeps) });
  if (live.slider && data.heard >= live.awaited) stop();
}
