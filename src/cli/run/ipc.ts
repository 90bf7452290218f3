/**
 * If we were forked, the channel is meant for the program. It gets the descriptor itself, so that
 * messages, sockets and a disconnect reach it untouched.
 */

export interface Channel {
  fd: number;
  /** What tells Node that its descriptor 3 is a channel. */
  env: NodeJS.ProcessEnv;
  /** Closes our copy. */
  close(): void;
}

/** To be called before the event loop's first turn, in which Node would start to read from it. */
export function takeChannel(): Channel | undefined {
  const { fd } = (process.channel ?? {}) as { fd?: number };
  if (fd === undefined) return undefined;
  const env = { NODE_CHANNEL_FD: '3', NODE_CHANNEL_SERIALIZATION_MODE: serialization() };
  return { fd, env, close: () => process.disconnect() };
}

/** Node has deleted the variable that said so, but the two parsers keep different buffers. */
function serialization(): string {
  const hidden = (owner: object, name: string): object | undefined => {
    const key = Object.getOwnPropertySymbols(owner).find((it) => it.description === name);
    return key && Reflect.get(owner, key);
  };
  return hidden(hidden(process, 'kChannelHandle') ?? {}, 'kMessageBuffer') ? 'advanced' : 'json';
}
