import { akuku as gated } from '../index.js';
import type { akuku } from '../instruments/akuku.js';

export default gated as typeof akuku;
