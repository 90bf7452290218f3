export { timerNamed as timer } from '../instruments/tick.js';
export { Tick, timers } from '../on.js';
