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
  else download(button.dataset.export);
});

addEventListener("change", async ({ target }) => {
  if (target.id === "file") {
    open(target.files[0]);
    target.value = "";
  } else if (target.dataset.pick) {
    show({ [target.dataset.pick]: target.value });
  } else if (target.dataset.do) {
    say([]);
    target.removeAttribute("aria-invalid");
    target.dataset.sent = "yes";
    const typed = target.value;
    const { refusal, html } = await act(target.dataset.do, { ...argsOf(target), value: typed });
    if (refusal && !html) target.setAttribute("aria-invalid", "true");
  }
});
addEventListener("input", ({ target }) => delete target.dataset.sent);

addEventListener("submit", async (event) => {
  event.preventDefault();
  say([]);
  const form = event.target;
  const args = { ...argsOf(form), ...Object.fromEntries(new FormData(form)) };
  if ("reset" in form.dataset) form.reset();
  const { refusal } = await act(form.dataset.do, args);
  if (refusal && form.elements.name && !form.elements.name.value) form.elements.name.value = args.name;
});

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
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

function open(file) {
  const most = Number(document.querySelector(".app").dataset.mostBytes);
  if (!file) return;
  if (file.size > most) return say([`${file.name} is over ${most / 1e6} MB; split it.`], true);
  say([]);
  upload(file);
}
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
});

show().then(follow);
