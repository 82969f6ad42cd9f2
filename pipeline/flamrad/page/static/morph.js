// Make the page look like a newer copy of it, without disturbing the focus or what is being typed.

// The fields that hold something unsaved, each with the version of the files that it was typed over.
export const typed = new Map();

function copyAttributes(node, model) {
  const own = (name) => name === "open" || (name === "class" && node.hasAttribute("data-keep"));
  for (const { name } of [...node.attributes]) {
    if (!model.hasAttribute(name) && !own(name)) node.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (node.getAttribute(name) !== value && !own(name)) node.setAttribute(name, value);
  }
}

function copyChildren(node, model) {
  const byId = new Map([...node.children].filter((child) => child.id).map((child) => [child.id, child]));
  const wanted = new Set([...model.children].map((child) => child.id));
  for (const [id, child] of byId) if (!wanted.has(id)) child.remove();
  let next = node.firstChild;
  for (const child of [...model.childNodes]) {
    let match = child.id ? byId.get(child.id) : next?.nodeName === child.nodeName && !next.id && next;
    // Moving a node would take its focus, so what stands before it is removed instead.
    while (match && next !== match && !next.id) {
      const gone = next;
      next = next.nextSibling;
      gone.remove();
    }
    if (match && match === next) next = next.nextSibling;
    else node.insertBefore(match || child, next);
    if (match) morph(match, child);
  }
  while (next) {
    const gone = next;
    next = next.nextSibling;
    gone.remove();
  }
}

export function morph(node, model) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
    return;
  }
  if (node.nodeName !== model.nodeName) return node.replaceWith(model);
  if (node.matches("form[data-keep]")) return;
  const isField = node.matches("input, select, textarea");
  const { value, checked } = isField && typed.has(node) ? node : model;
  copyAttributes(node, model);
  if (!node.hasAttribute("data-keep")) copyChildren(node, model);
  if (isField && node.value !== value) node.value = value;
  if (node.type === "checkbox") node.checked = checked;
}
