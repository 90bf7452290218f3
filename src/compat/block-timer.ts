export { BlockTimer as default } from '../on.js';
