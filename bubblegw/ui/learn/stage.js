// Runs a lesson's sliders, and the numbers, picture and curves that follow them. Python computes every frame.

const PLAY_SECONDS = 9;
const REPORT_AFTER_MS = 250; // so that a held arrow key reports once

function readingsDrawer(list, readings) {
  const cells = readings.map(([name, texts]) => {
    const cell = list.appendChild(document.createElement("div"));
    cell.innerHTML = `<dt>${name.replace("T_nuc", "T<sub>nuc</sub>").replace("r_c", "r<sub>c</sub>")}</dt><dd><span></span></dd>`;
    cell.lastChild.classList.toggle("list", texts.some((text) => text.includes(", ")));
    return cell.querySelector("span");
  });
  return (frame) => cells.forEach((cell, n) => (cell.textContent = readings[n][1][frame]));
}

// Adds the second slider. Returns a function that draws what follows it, and returns the power of the picture's glow.
function stopsDrawer(stage, { names, start, tracks, readings, glow_powers: powers }) {
  const [label, name] = [".stops", "output"].map((selector) => stage.querySelector(selector));
  const slider = label.querySelector("input") ?? label.insertBefore(document.createElement("input"), name);
  const chosen = names.indexOf(name.textContent); // the choice is kept when the model or β/H* changes
  Object.assign(slider, { type: "range", min: 0, step: 1, max: names.length - 1 });
  slider.value = chosen < 0 ? start : chosen;
  slider.oninput = () => stage.show(stage.position);
  const drawTracks = trackDrawer(stage.querySelector(".stop-tracks"), stage.querySelector(".plot"), tracks, names.length);
  const drawReadings = readingsDrawer(stage.querySelector(".figures"), readings);
  return () => {
    const stop = slider.valueAsNumber;
    name.textContent = names[stop];
    slider.setAttribute("aria-valuetext", names[stop]);
    drawTracks(stop);
    drawReadings(stop);
    return powers[stop];
  };
}

// Sets `stage.values`, `stage.figure`, `stage.side` and `stage.show` for these frames.
function load(stage, json) {
  const find = (selector) => stage.querySelector(selector);
  const { figure, values, tracks, readings, caveats, picture, stops, side } = JSON.parse(json);
  const slider = find("input");
  slider.max = values.length - 1;
  find(".slice").hidden = find(".control button").hidden = !picture;
  const drawPicture = picture && pictureDrawer(find(".slice"), picture);
  const drawTracks = trackDrawer(find(".tracks"), find(".plot"), tracks, values.length);
  find(".side").hidden = !side;
  const drawSide = side && trackDrawer(find(".side .tracks"), find(".side .plot"), side.tracks, values.length);
  find(".figures").replaceChildren();
  const drawReadings = readingsDrawer(find(".figures"), readings);
  find(".stops").hidden = !stops;
  const drawStop = stops && stopsDrawer(stage, stops);
  const show = (position) => {
    const frame = Math.round(position);
    stage.position = position;
    slider.value = frame;
    slider.setAttribute("aria-valuetext", readings[0][1][frame]);
    const caveat = caveats[frame] ?? "";
    if (find(".caveat").textContent !== caveat) find(".caveat").textContent = caveat;
    drawReadings(frame);
    drawTracks(frame);
    drawSide?.(frame);
    drawPicture?.(position, drawStop?.());
  };
  Object.assign(stage, { json, figure, side, values, show });
}

function pause(stage) {
  if (!stage.playing) return;
  cancelAnimationFrame(stage.playing);
  stage.playing = null;
  stage.querySelector(".control button").textContent = "Play";
}

function playOrPause(stage) {
  if (stage.playing) {
    pause(stage);
    return stage.show(Math.round(stage.position));
  }
  const last = stage.values.length - 1;
  const from = stage.touched && stage.position < last ? stage.position : 0;
  let began;
  const step = (now) => {
    began ??= now;
    stage.show(Math.min(from + (last * (now - began)) / (1000 * PLAY_SECONDS), last));
    if (stage.position < last && stage.isConnected) stage.playing = requestAnimationFrame(step);
    else pause(stage);
  };
  stage.touched = true;
  stage.playing = requestAnimationFrame(step);
  stage.querySelector(".control button").textContent = "Pause";
}

export default async function ({ parentElement, data, setTriggerValue }) {
  const stage = parentElement.querySelector(".stage");
  const [plot, slider, button] = [".plot", "input", ".control button"].map((selector) => stage.querySelector(selector));
  stage.querySelector("label span").textContent = data.control;
  stage.querySelector(".stops span").textContent = data.second;
  plot.setAttribute("aria-label", data.description);
  const sidePlot = stage.querySelector(".side .plot");
  sidePlot.setAttribute("aria-label", data.sideDescription);

  // A new lesson is read from its top.
  if (!stage.values) stage.closest('[data-testid="stMain"]').scrollTo(0, 0);

  // The server's answer to one drag may arrive during the next drag, and must then leave the slider where it is.
  const keep = stage.values && (!data.reports || document.activeElement === slider);
  const wanted = keep ? stage.values[Math.round(stage.position)] : data.start;
  if (stage.json !== data.frames) load(stage, data.frames);
  stage.show(nearest(stage.values, wanted));

  slider.oninput = () => {
    pause(stage);
    clearTimeout(stage.report);
    stage.touched = true;
    stage.show(slider.valueAsNumber);
  };
  const report = () => {
    clearTimeout(stage.report);
    if (stage.unreported !== undefined) setTriggerValue("released", stage.unreported);
    delete stage.unreported;
  };
  slider.onchange = () => {
    if (!data.reports) return;
    stage.unreported = stage.values[slider.valueAsNumber];
    stage.report = setTimeout(report, REPORT_AFTER_MS);
  };
  slider.onblur = report;
  slider.onpointerdown = () => slider.focus();
  slider.onkeydown = (event) => {
    if (event.key !== " " || button.hidden) return;
    event.preventDefault();
    playOrPause(stage);
  };
  button.onclick = () => playOrPause(stage);

  const draw = async () => {
    const options = { config: { displayModeBar: false } };
    await drawFigure(plot, data.src, stage.figure, options);
    if (stage.side) await drawFigure(sidePlot, data.src, stage.side.figure, options);
    // The tracks lie over the plots, so they are redrawn whenever a plot's content or size has changed.
    const look = [plot, sidePlot].flatMap(({ drawn, _fullLayout: layout }) => [drawn, layout?.width, layout?.xaxis._offset, layout?.yaxis._length]);
    if (stage.look?.every((part, n) => part === look[n])) return;
    stage.look = look;
    stage.show(stage.position);
  };
  keepDrawn(plot, draw);
  if (stage.side) keepDrawn(sidePlot, draw);
  await draw();
}
