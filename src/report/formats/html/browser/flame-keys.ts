/** The flame graph is one stop for the Tab key, and the arrow keys move within it. */

/** `boxes` are in the order in which they were drawn: each before those below it. */
export function boxAfter(
  key: string,
  boxes: HTMLElement[],
  from: HTMLElement,
): HTMLElement | undefined {
  const depthOf = (box: HTMLElement): number => Number(box.dataset.depth);
  const at = boxes.indexOf(from);
  const depth = depthOf(from);
  const before = boxes.slice(0, at);
  switch (key) {
    case 'ArrowUp':
      return before.findLast((it) => depthOf(it) < depth) ?? from;
    case 'ArrowDown':
      return boxes[at + 1] && depthOf(boxes[at + 1]) > depth ? boxes[at + 1] : from;
    case 'ArrowLeft':
      return before.findLast((it) => depthOf(it) === depth) ?? from;
    case 'ArrowRight':
      return boxes.slice(at + 1).find((it) => depthOf(it) === depth) ?? from;
    default:
      return undefined;
  }
}
