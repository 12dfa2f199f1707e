// Creates DOM elements and updates them in place, instead of a UI framework. A string only ever becomes a
// text node or an attribute's value, never markup, so task data cannot inject HTML.

/** The names that h() sets as properties of an element, and not as attributes. */
const PROPERTIES = ['onclick', 'onsubmit', 'onchange', 'checked', 'draw'];

/**
 * Creates an element, as in h('a.button', { href }, 'text', child). The attributes are optional. Attributes
 * and children that are null or false are left out. A `key` identifies the element among its siblings from
 * one render() to the next.
 */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (PROPERTIES.includes(name)) {
      element[name] = value;
    } else if (value != null && value !== false) {
      element.setAttribute(name === 'key' ? 'data-key' : name, value === true ? '' : value);
    }
  }
  if (classes.length) element.classList.add(...classes);
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

/**
 * Updates a parent's children to match the given ones. Matching nodes are reused, so a refresh keeps the
 * focus, the selection and typed text. An element marked `data-drawn`, such as a chart, fills itself through
 * its `draw` function.
 */
export function render(parent, ...children) {
  patchChildren(parent, h('div', children));
  parent.querySelectorAll('[data-drawn]').forEach((element) => element.draw(element));
}

const nodeKey = (node) => `${node.nodeName} ${node.dataset?.key ?? node.classList?.[0] ?? ''}`;

function patchChildren(parent, desiredParent) {
  const unmatched = [...parent.childNodes];
  const pairs = [...desiredParent.childNodes].map((desired) => {
    const index = unmatched.findIndex((node) => nodeKey(node) === nodeKey(desired));
    return [index < 0 ? desired : unmatched.splice(index, 1)[0], desired];
  });
  unmatched.forEach((node) => node.remove());
  pairs.forEach(([node, desired], index) => {
    if (node !== desired) patch(node, desired);
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

function patch(node, desired) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== desired.data) node.data = desired.data;
    return;
  }
  // The user opens and closes a <details> element, so `open` is never removed.
  for (const name of node.getAttributeNames()) {
    if (!desired.hasAttribute(name) && name !== 'open') node.removeAttribute(name);
  }
  for (const { name, value } of desired.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  PROPERTIES.filter((name) => name in desired).forEach((name) => (node[name] = desired[name]));
  if (!desired.draw) patchChildren(node, desired);
}
