// What every page needs of the browser: its width, the tabs that it remembers, and whether a redraw would disturb.

const REST_MS = 500; // after the user's last click or key

const shared = (window.bubblegw ??= {});
const isRunning = () => document.querySelector('[data-testid="stApp"]').dataset.testScriptState !== "notRunning";

function watchTheHand() {
  let restsFrom = 0;
  const note = (event) => (restsFrom = event.type === "pointerdown" ? Infinity : performance.now() + REST_MS);
  for (const type of ["pointerdown", "pointerup", "pointercancel", "contextmenu", "keydown"]) addEventListener(type, note, true);
  addEventListener("pointermove", (event) => restsFrom === Infinity && !event.buttons && note(event), true);
  shared.isCalm = () => performance.now() > restsFrom && !isRunning() && !document.body.dataset.sliding;
}

// Each run of a page replaces what its download buttons point to, so a click during one is held until it is over.
function holdDownloads() {
  const hold = (event) => {
    const key = event.target.closest?.('[class*="st-key-download-"]')?.className.match(/st-key-download-\S+/)[0];
    if (!key || !isRunning()) return;
    event.stopPropagation();
    const wait = setInterval(() => {
      if (isRunning()) return;
      clearInterval(wait);
      [...document.querySelectorAll(`.${key} button`)].find((button) => button.offsetParent)?.click();
    }, 50);
  };
  addEventListener("click", hold, true);
}

function rememberedTabs() {
  try {
    return localStorage.getItem("bubblegw tabs") ?? "";
  } catch {
    return ""; // storage may be switched off
  }
}

export default function ({ parentElement, setStateValue, setTriggerValue }) {
  if (!shared.isCalm) {
    watchTheHand();
    holdDownloads();
  }
  shared.rememberedTabs = rememberedTabs;
  shared.redraw = () => setTriggerValue("redraw", true);
  const span = parentElement.querySelector("span");
  span.width ??= matchMedia("(max-width: 767px)");
  span.width.onchange = () => {
    const facts = { narrow: span.width.matches, tabs: rememberedTabs() };
    const isNews = span.told ? span.told.narrow !== facts.narrow : facts.narrow || facts.tabs;
    span.told = facts;
    if (isNews) setStateValue("facts", facts);
  };
  span.width.onchange();
}
