// Buttons, fields and forms say what they do in data attributes; see controls.html.
import "./drag.js";
import "./paint.js";
import { act, download, follow, say, show, upload } from "./talk.js";

const argsOf = (element) => JSON.parse(element.dataset.args);

addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (!button || !(button.dataset.do || button.dataset.view || button.dataset.export)) return;
  say([]);
  if (button.dataset.do) act(button.dataset.do, argsOf(button));
  else if (button.dataset.view) show(JSON.parse(button.dataset.view));
  else if (document.querySelector("[aria-invalid]")) say(["Mend the marked field first."], true);
  else download(button.dataset.export);
});

// A field is `typed` from its first key until it is sent, and `queued` while it waits its turn.
async function send(field) {
  say([]);
  field.typed = false;
  field.removeAttribute("aria-invalid");
  if (field.validity.badInput) {
    field.setAttribute("aria-invalid", "true");
    return say([`This is not a whole ${field.type}, so it is not saved. Finish it, or clear it.`], true);
  }
  const args = { ...argsOf(field), value: field.value };
  field.queued = (field.queued ?? 0) + 1;
  const { refusal, html } = await act(field.dataset.do, () => {
    field.queued--;
    return args;
  });
  if (refusal && !html) field.setAttribute("aria-invalid", "true");
}

addEventListener("change", ({ target }) => {
  if (target.id === "file") {
    open([...target.files]);
    target.value = "";
  } else if (target.dataset.pick) {
    target.typed = false;
    show({ [target.dataset.pick]: target.value });
  } else if (target.dataset.do && !target.byKeys) {
    send(target);
  }
});
addEventListener("input", ({ target }) => {
  target.typed = Boolean(target.closest("[data-do]"));
});

// A field of one line would run a pasted list of names together, so they are parted by semicolons.
addEventListener("paste", (event) => {
  const field = event.target;
  if (!field.matches?.("form input[name=name], .members input, .optional input, .parts input")) return;
  const text = event.clipboardData.getData("text").trim();
  const names = text.split(/[\n\t;]/.test(text) ? /[\r\n\t;]+/ : ",");
  if (names.length < 2) return;
  event.preventDefault();
  document.execCommand("insertText", false, names.map((name) => name.trim()).filter(Boolean).join("; "));
});

// A date changes with each key, through dates that nobody meant. So it is sent when it is left.
function leave(field) {
  if (field.byKeys || (field.dataset?.do && field.validity?.badInput)) send(field);
  else if (!field.form) field.typed = false;
  field.byKeys = false;
}
addEventListener("focusout", ({ target }) => leave(target));
addEventListener("pointerdown", ({ target }) => {
  if (target.byKeys && !target.validity.badInput) leave(target);
});

addEventListener("submit", async (event) => {
  event.preventDefault();
  say([]);
  const form = event.target;
  const args = { ...argsOf(form), ...Object.fromEntries(new FormData(form)) };
  for (const field of form.elements) field.typed = false;
  if ("reset" in form.dataset) form.reset();
  const { refusal } = await act(form.dataset.do, args);
  if (refusal && form.elements.name && !form.elements.name.value) {
    Object.assign(form.elements.name, { value: args.name, typed: true });
  } else if (refusal) {
    for (const field of form.elements) field.typed = true;
  }
});

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (event.target.type === "date") {
    if (key === "enter") {
      leave(event.target);
    } else if (/^(\d|arrowup|arrowdown|backspace|delete)$/.test(key)) {
      event.target.byKeys = true;
      event.target.typed = true;
    }
  }
  if (key === "enter" && event.target.matches("textarea")) {
    event.preventDefault();
    event.target.blur();
  }
  const typing = event.target.matches("input:not([type=radio]), textarea");
  if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y") && !typing) {
    event.preventDefault();
    act(key === "y" || event.shiftKey ? "redo" : "undo", {});
  }
});

function open(files) {
  const most = Number(document.querySelector(".app").dataset.mostBytes);
  const large = files.find((file) => file.size > most);
  if (large) return say([`${large.name} is over ${most / 1e6} MB; split it.`], true);
  say([]);
  files.forEach((file, index) => upload(file, index > 0));
}
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open([...event.dataTransfer.files]);
});

show().then(follow);
