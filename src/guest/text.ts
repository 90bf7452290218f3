export { default as guest } from './guest.entry.ts?inline-bundle';
