import type * as node from '../../node/sources/places.js';

export const isOwnScript: typeof node.isOwnScript = () => false;

export class Sources implements Pick<node.Sources, keyof node.Sources> {
  unmapped = undefined;
  positionOf = (file: string, line: number): node.SourcePosition => ({ file, line: line + 1 });
  functionAt: node.Sources['functionAt'] = (file, line, _, name) => ({
    name,
    file,
    line: line + 1,
  });
  callIn = (): undefined => undefined;
  rest(): void {}
}
