/** What the main entry loads once a profile is to be made. */

export { keepProfileIn } from './from-env.js';
export { snapshot } from './snapshot.js';
