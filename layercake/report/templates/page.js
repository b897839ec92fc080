"use strict";
const one = (selector) => document.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// Titles work without this script; with it they also answer a tap.
const tip = one("#tip");
function showTip(event) {
  const source = event.target.closest?.("[title], [data-tip]");
  if (source?.title) {
    source.dataset.tip = source.title;
    source.removeAttribute("title");
  }
  tip.hidden = !source;
  if (!source) return;
  tip.textContent = source.dataset.tip;
  tip.style.left = "0";
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 10, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(4, event.clientY - tip.offsetHeight - 12)}px`;
}
addEventListener("pointermove", showTip);
addEventListener("pointerdown", showTip);
addEventListener("scroll", () => (tip.hidden = true));

one("#person")?.addEventListener("change", ({ target }) => {
  const { text, dataset: { among } } = target.selectedOptions[0];
  all(".applicant").forEach((heading) => (heading.hidden = Boolean(among)));
  for (const part of all(".person")) {
    const names = JSON.parse(part.dataset.names)[among] ?? [];
    part.hidden = Boolean(among) && !names.some((name) => name.toLowerCase() === text.toLowerCase());
  }
  // What was looked for comes first, right under the box.
  const sheet = one(".sheet");
  if (among) sheet.prepend(one("#parts"));
  else sheet.append(one("#parts"));
});

let step = 0;
function showStep(wanted = step) {
  const runs = all(".run");
  if (!runs.length) return;
  const run = runs[one("#protocol").selectedIndex];
  const texts = all("li", run);
  step = Math.max(0, Math.min(wanted, texts.length - 1));
  for (const other of runs) other.hidden = other !== run;
  run.classList.add("stepping");
  texts.forEach((text, index) => text.classList.toggle("off", index !== step));
  for (const bar of all("[data-from]", run)) {
    bar.classList.toggle("off", step < Number(bar.dataset.from) || step > Number(bar.dataset.to));
  }
  one("#position").textContent = `Step ${step + 1} of ${texts.length}`;
  one("#back").disabled = step === 0;
  one("#next").disabled = step === texts.length - 1;
}
addEventListener("change", ({ target }) => {
  if (target.id === "protocol") showStep(0);
});
addEventListener("click", ({ target }) => {
  if (target.id === "back") showStep(step - 1);
  if (target.id === "next") showStep(step + 1);
});
showStep();
