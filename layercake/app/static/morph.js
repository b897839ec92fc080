// Brings the page in line with new HTML in place, so that focus, scrolling and typing survive.
// Idiomorph does the work. This file says what belongs to the user, and so is left alone.
import { Idiomorph } from "./idiomorph.js";

const FIELDS = "input:not([type=file]), textarea, select";
const ID_WHILE_TYPING = "control-being-typed-in";

export function morph(parent, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const marked = markControlBeingTypedIn(template.content);
  const choices = new Map();

  Idiomorph.morph(parent, [...template.content.childNodes], {
    morphStyle: "innerHTML",
    callbacks: {
      beforeNodeMorphed(old, fresh) {
        if (old.nodeType !== Node.ELEMENT_NODE) return true;
        if (old.hasAttribute("data-own") || holdsUnsavedText(old, fresh)) return false;
        if (old.nodeName === "SELECT") choices.set(old, isUsersChoice(old, fresh) ? old.value : fresh.value);
        return true;
      },
      afterNodeMorphed(old, fresh) {
        if (!choices.has(old)) return;
        old.value = choices.get(old);
        if (old.selectedIndex < 0) old.value = fresh.value;
      },
      beforeAttributeUpdated(name, element, change) {
        const closesDetails = element.nodeName === "DETAILS" && name === "open" && change === "remove";
        return !closesDetails;
      },
    },
  });
  marked?.removeAttribute("id");
}

// Idiomorph follows elements by their ids, so the control with the focus borrows one.
function markControlBeingTypedIn(content) {
  if (!document.activeElement?.matches(FIELDS)) return null;
  const control = document.activeElement.closest("[data-do]");
  if (!control || control.hasAttribute("id")) return null;
  const twin = [...content.querySelectorAll("[data-do]")].find(
    (other) => other.dataset.do === control.dataset.do && other.dataset.args === control.dataset.args,
  );
  if (!twin) return null;
  control.setAttribute("id", ID_WHILE_TYPING);
  twin.setAttribute("id", ID_WHILE_TYPING);
  return control;
}

// Such a field is not touched at all: a half-typed date has no value to put back.
function holdsUnsavedText(old, fresh) {
  if (!old.matches(FIELDS) || old.dataset.args !== fresh.dataset.args) return false;
  return Boolean(old.typed || old.queued || old.hasAttribute("aria-invalid"));
}

// A choice that is only for the view, or for a form, is not the server's to change.
function isUsersChoice(select, fresh) {
  return select.dataset.args === fresh.dataset.args && (select.id === "protocol" || Boolean(select.form));
}
