export { default as script } from './helper.entry.ts?inline-bundle';
