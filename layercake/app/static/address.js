// The view in the page's address, so that a reload keeps it and Back goes to the screen before.

// Safari throws after 100 changes of the address in 30 seconds.
const PAUSE = 500;
let timer = 0;
let returning = 0; // how many presses of Back or Forward are still being shown

export const addressed = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

function write(method, view) {
  const hash = `#${new URLSearchParams(view)}`;
  try {
    if (hash !== location.hash && !returning) history[method](null, "", hash);
  } catch {
    // The page works without its address, and a later redraw tries again.
  }
}

export function remember(view) {
  const { screen } = addressed();
  if (screen !== view.screen) return write(screen ? "pushState" : "replaceState", view);
  timer ||= setTimeout(() => {
    timer = 0;
    if (addressed().screen === view.screen) write("replaceState", view);
  }, PAUSE);
}

export function onReturn(show) {
  addEventListener("popstate", async () => {
    returning++;
    await show(addressed());
    returning--;
  });
}
