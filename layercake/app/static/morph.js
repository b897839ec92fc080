// Brings the page in line with new HTML in place, so that focus, scrolling and typing survive.

// The control that somebody is typing in, and all that holds it, count as having this id.
const TYPING = " typing";
let typingIn = null;

export function morph(parent, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const control = document.activeElement?.matches("input, textarea, select") && document.activeElement.closest("[data-do]");
  const twin = control && [...template.content.querySelectorAll("[data-do]")].find((own) => sameControl(own, control));
  typingIn = twin ? [control, twin] : null;
  children(parent, template.content);
}

const sameControl = (one, other) => one.dataset.do === other.dataset.do && one.dataset.args === other.dataset.args;
const idOf = (node) => (typingIn?.some((control) => node.contains(control)) ? TYPING : (node.id ?? ""));

function children(parent, wanted) {
  const old = [...parent.childNodes];
  const fresh = [...wanted.childNodes];
  const [oldIds, freshIds] = [old.map(idOf), fresh.map(idOf)];
  const ids = new Set(freshIds);
  let at = 0;
  fresh.forEach((node, place) => {
    const id = freshIds[place];
    const twin = id ? oldIds.indexOf(id, at) : at;
    if (old[twin]?.nodeName === node.nodeName && oldIds[twin] === id) {
      for (; at < twin; at++) old[at].remove();
      update(old[at++], node);
    } else {
      parent.insertBefore(node, old[at] ?? null);
      if (old[at] && !(oldIds[at] && ids.has(oldIds[at]))) old[at++].remove();
    }
  });
  for (; at < old.length; at++) old[at].remove();
}

function update(old, node) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
    return;
  }
  if (old.hasAttribute("data-own")) return;
  const field = old.matches("input:not([type=file]), textarea, select");
  const [typed, value] = [old.value, node.value];
  const same = old.dataset.args === node.dataset.args;
  const refused = same && old.hasAttribute("aria-invalid");
  // What is being typed, or is on its way, is not touched at all: a half-typed date has no value to put back.
  if (field && same && (old.typed || old.queued || refused)) return;
  // Nor is a choice that is only for the view, or for a form, the server's to change.
  const theirs = field && same && (old.id === "protocol" || (old.form && old.nodeName === "SELECT"));
  const kept = (name) => name === "open" && old.nodeName === "DETAILS";
  for (const { name } of [...old.attributes]) {
    if (!node.hasAttribute(name) && !kept(name)) old.removeAttribute(name);
  }
  for (const { name, value: own } of node.attributes) {
    if (old.getAttribute(name) !== own) old.setAttribute(name, own);
  }
  children(old, node);
  if (field && old.value !== (theirs ? typed : value)) old.value = theirs ? typed : value;
  if (old.nodeName === "SELECT" && old.selectedIndex < 0) old.value = value;
}
