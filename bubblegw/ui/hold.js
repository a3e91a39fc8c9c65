// A download or a link must include what the user has just typed or dragged, which may not have reached the server yet.
// So the click is held back, a numbered question is sent to the server, and the click is repeated once the answer is on the page.

const HELD = '[class*="st-key-download-"] button, [class*="st-key-held-"] a';
const PATIENCE_MS = 120000;

const isRunning = () => document.querySelector('[data-testid="stApp"]').dataset.testScriptState !== "notRunning";

// The page may be drawn anew meanwhile, so this returns a function that finds the control's successor.
function finderOf(control) {
  const within = control.closest('[class*="st-key-download-"], [class*="st-key-held-"]');
  const name = within.className.match(/st-key-(download|held)-\S+/)[0];
  const all = () => [...document.querySelectorAll(`.${name} :is(button, a)`)].filter((each) => each.offsetParent);
  const place = all().indexOf(control);
  return () => all()[place];
}

function holdClicks(shared) {
  let pressed = null;
  let isRepeating = false;

  function hold(find) {
    document.activeElement?.blur();
    const question = (shared.question = Math.max(Date.now(), (shared.question ?? 0) + 1));
    shared.held = (shared.held ?? 0) + 1;
    setTimeout(() => shared.ask(shared.question), 30); // after the box that lost the focus has sent its text
    const wait = setInterval(() => {
      const isAnswered = document.querySelector(`.answer-${shared.question}`) && !isRunning();
      if (!isAnswered && Date.now() < question + PATIENCE_MS) return;
      clearInterval(wait);
      setTimeout(() => shared.held--, 1000); // a redraw would take the file away before it is fetched
      isRepeating = true;
      if (isAnswered) find()?.click();
      isRepeating = false;
    }, 30);
  }

  const controlOf = (event) => !(event.button || event.ctrlKey || event.metaKey || event.shiftKey) && event.target.closest?.(HELD);
  const press = (event) => {
    const control = controlOf(event);
    pressed = control && { find: finderOf(control), x: event.clientX, y: event.clientY };
  };
  // If the page moves under a pressed button, the browser sees no click.
  const release = (event) => {
    const last = pressed;
    if (!last || Math.hypot(event.clientX - last.x, event.clientY - last.y) > 5) return;
    setTimeout(() => pressed === last && hold(last.find), 100);
  };
  const click = (event) => {
    const control = controlOf(event);
    if (!control || isRepeating) return;
    event.preventDefault();
    event.stopPropagation();
    pressed = null;
    hold(finderOf(control));
  };
  for (const [type, listener] of Object.entries({ pointerdown: press, pointerup: release, click })) addEventListener(type, listener, true);
}
