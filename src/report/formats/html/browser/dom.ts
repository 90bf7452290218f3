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

export function button(
  attributes: Attributes,
  onClick: () => void,
  ...children: Child[]
): HTMLElement {
  const element = tag('button', attributes, ...children);
  element.addEventListener('click', onClick);
  return element;
}

/** Calls back once an element has a width, and whenever that changes. */
export function onWidth(element: HTMLElement, layOut: (width: number) => void): void {
  let known = 0;
  new ResizeObserver(() => {
    if (element.clientWidth === known || element.clientWidth === 0) return;
    known = element.clientWidth;
    // An observer must not change the size that it observes.
    requestAnimationFrame(() => layOut(known));
  }).observe(element);
}

/** A drawing that is made again for each width that it is given. */
export function drawing(draw: (width: number) => SVGElement): HTMLElement {
  const frame = tag('div', { class: 'drawing' });
  onWidth(frame, (width) => frame.replaceChildren(draw(width)));
  return frame;
}
