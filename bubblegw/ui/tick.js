// Asks for a redraw at intervals, but never while the user is clicking, typing or dragging, or during another redraw.

function remember(name, most) {
  const names = window.bubblegw.rememberedTabs().split(" ").filter((other) => other && other !== name);
  try {
    localStorage.setItem("bubblegw tabs", [...names, name].slice(-most).join(" "));
  } catch {} // without storage, a kept job just runs to its end
}

export default function ({ parentElement, data, setTriggerValue }) {
  const span = parentElement.querySelector("span");
  if (data.remember) remember(data.remember, data.most);
  const tick = () => {
    if (!span.isConnected) return;
    const isCalm = window.bubblegw?.isCalm?.();
    if (isCalm) data.wholePage ? window.bubblegw.redraw() : setTriggerValue("tick", true);
    span.timer = setTimeout(tick, isCalm ? Math.max(1000 * data.seconds, 400) : 60);
  };
  clearTimeout(span.timer);
  span.timer = setTimeout(tick, 1000 * data.seconds);
}
