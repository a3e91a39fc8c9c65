// A slider that reports every move to the page, but only its final value to the server.

export default function ({ parentElement, data, setStateValue }) {
  const [box, input, output] = [".slider", "input", "output"].map((selector) => parentElement.querySelector(selector));
  const show = () => {
    const value = box.values[input.value];
    const digits = value < 1 ? Math.min(Math.max(6, 2 - Math.floor(Math.log10(1 - value))), 12) : 6; // never 1 for 0.9999999
    const text = `${pretty(value, digits)} ${data.unit}`.trim();
    input.setAttribute("aria-valuetext", (output.textContent = text));
    box.style.setProperty("--share", input.value / input.max);
  };
  const announce = (type, detail) => dispatchEvent(new CustomEvent(`bubblegw:${type}`, { detail }));

  // The server's answer to one move must not pull the slider from under the next.
  if (!box.isHeld && data.heard >= (box.told ?? 0)) {
    box.values = data.values;
    input.max = data.values.length - 1;
    input.value = data.values.indexOf(data.value);
    input.setAttribute("aria-label", data.label);
    show();
  }

  input.oninput = () => {
    box.isHeld = true;
    show();
    announce("slide", { name: data.name, value: box.values[input.value] });
  };
  const letGo = () => {
    if (!box.isHeld) return;
    box.isHeld = false;
    box.told = Math.max(Date.now(), (box.told ?? 0) + 1);
    announce("release", box.told);
    setStateValue("told", [box.told, box.values[input.value]]);
  };
  // A held key repeats, and is let go only when it comes up.
  input.onkeydown = (event) => {
    box.isRepeating = event.repeat;
  };
  input.onchange = () => box.isRepeating || letGo();
  input.onkeyup = input.onblur = input.onpointerup = input.ontouchend = () => {
    box.isRepeating = false;
    letGo();
  };
}
