// Talking to the server: one request at a time, and each answer redraws the screen.
import { addressed, onReturn, remember } from "./address.js";
import { morph } from "./morph.js";

const GONE = "The app has stopped. Your work is saved: start it again, and use its new address.";
const MILLISECONDS_BETWEEN_LOOKS = 120;
const LOOKS_SKIPPED_WHEN_IDLE = 7;
const LOOKS_SKIPPED_WHEN_GONE = 87;
const screen = document.querySelector("#screen");
const message = document.querySelector("#message");
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const view = addressed();
// While a stroke or a drag is under way, the screen stays as it is.
export const hand = { down: false };
let version = null; // of the screen that is shown
let revision = 0; // of the work, as this tab knows it
let busy = false; // whether the server is solving
let waiting = 0; // how many requests are under way
let queue = Promise.resolve();
let undrawn = null; // the latest answer, until it is drawn
let fading = 0; // the timer that hides the message

export function say(lines, bad = false, seconds = 0) {
  clearTimeout(fading);
  message.replaceChildren(...lines.map((line) => Object.assign(document.createElement("p"), { textContent: line })));
  message.classList.toggle("bad", bad);
  message.hidden = !lines.length;
  if (seconds) fading = setTimeout(() => say([]), 1000 * seconds);
}

export function post(path, data) {
  return fetch(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(data) });
}

export function draw() {
  if (!undrawn || hand.down) return;
  const answer = undrawn;
  const turned = answer.view.screen !== view.screen || !screen.querySelector(`#${view.screen}-screen`);
  const held = document.activeElement?.dataset.block;
  undrawn = null;
  version = answer.version;
  revision = answer.revision;
  for (const key of ["screen", "person", "room", "block", "week"]) view[key] = answer.view[key] ?? "";
  morph(screen, answer.html);
  remember(view);
  showStep();
  if (turned) scrollTo(0, 0);
  if (held) screen.querySelector(".block.picked")?.focus({ preventScroll: true });
}

// `request` is called when its turn comes, so that it sees what the earlier ones did.
function inTurn(request, quiet = false) {
  waiting++;
  if (!quiet) screen.ariaBusy = true;
  const done = queue.then(async () => {
    try {
      const response = await request();
      if (response.status === 403) throw new Error(GONE);
      if (!response.ok) return { refusal: `That did not work (${response.statusText}). Nothing was changed.` };
      return response.headers.has("X-Name") ? save(response) : await response.json();
    } catch {
      return { refusal: GONE, gone: true };
    }
  }).then((answer) => {
    waiting--;
    if (answer.html) {
      busy = answer.busy;
      undrawn = answer;
      // A tab counts as up to date with its own steps, and with others' once it has shown them.
      if (!quiet) revision = answer.revision;
    }
    if (answer.refusal) say([`${answer.refusal.replace(/\.$/, "")}.`], true);
    else if (message.textContent === GONE) say([]);
    // A stroke that is still on its way is already painted, and must not be drawn over.
    if (!waiting || !screen.querySelector(".paint")) draw();
    if (!waiting) screen.ariaBusy = false;
    return answer;
  });
  queue = done.catch(reportError);
  return done;
}

async function save(response) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = decodeURIComponent(response.headers.get("X-Name"));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  return {};
}

export function act(action, args) {
  return inTurn(() => {
    const given = typeof args === "function" ? args() : args;
    return post("do", { action, args: given, revision, view: { ...view, zone } });
  });
}

export function show(picked = {}) {
  return inTurn(() => post("show", { view: { ...view, ...picked, zone } }));
}

onReturn(show);

export function download(name) {
  return inTurn(() => post("export", { name, view: { zone } }));
}

export function upload(file, together) {
  const query = new URLSearchParams({ name: file.name });
  if (together) query.set("together", "true");
  return inTurn(() => fetch(`drop?${query}`, { method: "POST", body: file }));
}

// Keeps the screen up to date with solves and with other tabs.
export async function follow() {
  let looksToSkip = LOOKS_SKIPPED_WHEN_IDLE;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_BETWEEN_LOOKS));
    if (waiting || hand.down || document.hidden) continue;
    if (!busy && looksToSkip > 0) {
      looksToSkip--;
      continue;
    }
    const answer = await inTurn(() => post("show", { view: { ...view, zone }, seen: version }), true);
    looksToSkip = answer.gone ? LOOKS_SKIPPED_WHEN_GONE : LOOKS_SKIPPED_WHEN_IDLE;
  }
}
