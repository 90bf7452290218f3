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

/** What scrolls by itself, and says so where it has more to show. */
export function pane(content: HTMLElement): HTMLElement {
  const scroller = tag('div', { class: 'pane' }, content);
  const hint = tag('div', { class: 'hint', 'aria-hidden': 'true' });
  function update(): void {
    const { scrollTop, scrollLeft, clientHeight, clientWidth, scrollHeight, scrollWidth } =
      scroller;
    const ways = [
      scrollTop + clientHeight < scrollHeight - 2 && 'below ↓',
      scrollLeft + clientWidth < scrollWidth - 2 && 'to the right →',
    ].filter(Boolean);
    hint.textContent = ways.length > 0 ? `more ${ways.join(' and ')}` : '';
  }
  scroller.addEventListener('scroll', update);
  const observer = new ResizeObserver(update);
  for (const it of [scroller, content]) observer.observe(it);
  return tag('div', { class: 'framed' }, scroller, hint);
}
