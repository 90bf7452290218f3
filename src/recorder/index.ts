/** What the main entry loads once a call tree is asked for. */

export { startTree } from './start.js';
