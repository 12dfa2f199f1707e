// Builds elements. A string only ever becomes a text node or an attribute's value, never markup.

const PROPERTIES = ['onclick', 'onsubmit', 'onchange', 'checked', 'draw'];

/** h('a.button', { href }, 'text', child). The attributes are optional; null and false are left out. */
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

/** Makes a parent hold these children. What is unchanged stays, so a refresh keeps focus, selection and typing. */
export function render(parent, ...children) {
  patchChildren(parent, h('div', children));
  parent.querySelectorAll('[data-drawn]').forEach((element) => element.draw(element));
}

const identity = (node) => `${node.nodeName} ${node.dataset?.key ?? node.classList?.[0] ?? ''}`;

function patchChildren(parent, model) {
  const spare = [...parent.childNodes];
  const pairs = [...model.childNodes].map((wanted) => {
    const index = spare.findIndex((node) => identity(node) === identity(wanted));
    return [index < 0 ? wanted : spare.splice(index, 1)[0], wanted];
  });
  spare.forEach((node) => node.remove());
  pairs.forEach(([node, wanted], index) => {
    if (node !== wanted) patch(node, wanted);
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

function patch(node, wanted) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== wanted.data) node.data = wanted.data;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && name !== 'open') node.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  PROPERTIES.filter((name) => name in wanted).forEach((name) => (node[name] = wanted[name]));
  if (!wanted.draw) patchChildren(node, wanted);
}
