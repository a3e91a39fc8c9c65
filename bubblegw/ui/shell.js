// What every page needs from the browser: its width, its theme, its earlier tabs, and whether a redraw would disturb the user.

const REST_MS = 500; // after the user's last click or key

const shared = (window.bubblegw ??= {});

function watchUserInput() {
  let restsFrom = 0;
  const note = (event) => (restsFrom = event.type === "pointerdown" ? Infinity : performance.now() + REST_MS);
  for (const type of ["pointerdown", "pointerup", "pointercancel", "contextmenu", "keydown"]) addEventListener(type, note, true);
  addEventListener("pointermove", (event) => restsFrom === Infinity && !event.buttons && note(event), true);
  shared.isCalm = () => performance.now() > restsFrom && !isRunning() && !document.body.dataset.sliding && !shared.held;
}

// Streamlit remembers light or dark for each address by itself. A choice on one page is copied to the others.
function shareTheTheme(pages) {
  const base = location.pathname.replace(/[^/]*$/, "");
  const keys = ["", ...pages].map((page) => `stActiveTheme-${base}${page}-v2`);
  const stored = () => keys.map((key) => localStorage.getItem(key));
  let before;
  const share = () => {
    try {
      const now = stored();
      const chosen = before && now.find((theme, n) => theme && theme !== before[n] && before[n]);
      const theme = chosen ?? now.find(Boolean);
      if (theme) keys.forEach((key, n) => (chosen || !now[n]) && localStorage.setItem(key, theme));
      before = stored();
    } catch {} // storage may be switched off
  };
  share();
  for (const type of ["click", "keyup"]) addEventListener(type, () => setTimeout(share, 100), true);
  addEventListener("pagehide", share);
}

function rememberedTabs() {
  try {
    return localStorage.getItem("bubblegw tabs") ?? "";
  } catch {
    return ""; // storage may be switched off
  }
}

export default function ({ parentElement, data, setStateValue, setTriggerValue }) {
  if (!shared.isCalm) {
    watchUserInput();
    holdClicks(shared);
    shareTheTheme(data.pages);
    document.cookie = `${data.cookie}; SameSite=Strict`;
  }
  shared.rememberedTabs = rememberedTabs;
  shared.ask = (question) => setStateValue("question", question);
  shared.redraw = () => setTriggerValue("redraw", true);
  const span = parentElement.querySelector("span");
  span.width ??= matchMedia("(max-width: 767px)");
  span.width.onchange = () => {
    const facts = { narrow: span.width.matches, tabs: rememberedTabs() };
    const isNews = facts.narrow !== data.narrow || (facts.tabs && !shared.hasToldTabs);
    shared.hasToldTabs = true;
    if (isNews) setStateValue("facts", facts);
  };
  span.width.onchange();
}
