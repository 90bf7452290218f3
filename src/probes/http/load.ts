export { watchHttp } from './index.js';
