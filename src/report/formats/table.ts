import { renderText } from '../../format/table.js';
import type { Format } from '../content.js';

export const table: Format = {
  write: ({ blocks, options }) => renderText(blocks(), options.colour, options.width),
};
