// Talking to the server: one request at a time, and each answer redraws the screen.
import { addressed, onReturn, remember } from "./address.js";
import { morph } from "./morph.js";

const GONE = "The app has stopped. Your work is saved: start it again, and use its new address.";
const screen = document.querySelector("#screen");
const message = document.querySelector("#message");
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;

export const view = addressed();
// While a stroke or a drag is under way, the screen stays as it is.
export const hand = { down: false };
let [version, revision, busy, waiting] = [null, 0, false, 0];
let [queue, undrawn, fading] = [Promise.resolve(), null, 0];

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
  [undrawn, version, revision] = [null, answer.version, answer.revision];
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
  screen.ariaBusy = screen.ariaBusy === "true" || !quiet;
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
  return inTurn(() => post("do", { action, args: args.call ? args() : args, revision, view: { ...view, zone } }));
}

export function show(picked = {}) {
  return inTurn(() => post("show", { view: { ...view, ...picked, zone } }));
}

onReturn(show);

export function download(name) {
  return inTurn(() => post("export", { name, view: { zone } }));
}

export function upload(file, together) {
  const query = new URLSearchParams({ name: file.name, ...(together && { together }) });
  return inTurn(() => fetch(`drop?${query}`, { method: "POST", body: file }));
}

export async function follow() {
  let quiet = 0;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, 120));
    if (waiting || hand.down || document.hidden || (!busy && ++quiet < 8)) continue;
    quiet = 0;
    const answer = await inTurn(() => post("show", { view: { ...view, zone }, seen: version }), true);
    if (answer.gone) quiet = -80;
  }
}
