type Child = Node | string;
type Attributes = Record<string, string | number>;

function fill<Made extends Element>(
  element: Made,
  attributes: Attributes,
  children: Child[],
): Made {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children); // Strings become text nodes, never markup.
  return element;
}

export function tag(name: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return fill(document.createElement(name), attributes, children);
}

export function shape(name: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', name), attributes, children);
}

/** A table that scrolls by itself. */
export function scrolling(
  columns: { title: string; text?: boolean }[],
  lines: HTMLElement[],
): HTMLElement {
  const head = columns.map(({ title, text }) =>
    tag('th', { scope: 'col', class: text ? 'text' : '' }, title),
  );
  const body = tag('tbody');
  for (const line of lines) body.append(line);
  return tag(
    'div',
    { class: 'pane' },
    tag('table', {}, tag('thead', {}, tag('tr', {}, ...head)), body),
  );
}
