// Brings the page in line with new HTML in place, so that focus, scrolling and typing survive.

export function morph(parent, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  children(parent, template.content);
}

function children(parent, wanted) {
  const old = [...parent.childNodes];
  const fresh = [...wanted.childNodes];
  const ids = new Set(fresh.map((node) => node.id));
  let at = 0;
  for (const node of fresh) {
    const twin = old.findIndex((own, index) => index >= at && (node.id ? own.id === node.id : index === at));
    const fits = twin >= 0 && old[twin].nodeName === node.nodeName && (old[twin].id ?? "") === (node.id ?? "");
    if (fits) {
      for (; at < twin; at++) old[at].remove();
      update(old[at++], node);
    } else {
      parent.insertBefore(node, old[at] ?? null);
      if (old[at] && !(old[at].id && ids.has(old[at].id))) old[at++].remove();
    }
  }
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
  // What the user is typing, or has chosen only for the view, is theirs. The rest is the server's.
  const unsent = old.nodeName !== "SELECT" && typed !== old.defaultValue && (old === document.activeElement || old.form);
  const theirs = field && same && (refused || (unsent && !old.dataset.sent) || old.id === "protocol" || (old.form && old.nodeName === "SELECT"));
  const kept = (name) => (name === "open" && old.nodeName === "DETAILS") || (name === "aria-invalid" && refused);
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
