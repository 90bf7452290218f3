/** Calls back when the thread exits by itself. No signal is touched. */
export function onExit(callback: () => void): () => void {
  process.prependListener('exit', callback);
  return () => void process.off('exit', callback);
}
