/** Turns the nodes of one of V8's profiles into the paths of frames that a tree keeps. */

import type { CpuProfile } from '#platform/profiler';
import type { Frame, Place, Role } from '../../platform/place.js';
import { GENERATED_PLACE, OTHER_PLACE } from '../../tree/stacks.js';
import type { Positions } from '../positions.js';

export type ProfileNode = CpuProfile['nodes'][number];

/** The one row for our own code. */
export const OURS = { name: '(tickmark)', file: '', line: 0 };
const OWN_FRAMES: Partial<Record<Role, Frame>> = {
  ours: { ...OURS, role: 'ours' },
  passing: { ...OURS, role: 'passing' },
};
const SPAWN: Frame = { name: 'spawn', file: '', line: 0, role: 'runtime' };
const TAPPED: Frame = { name: '(native)', file: '', line: 0, role: 'plumbing' };
const GENERATED: Frame = { ...GENERATED_PLACE, role: 'runtime' };
/** Of a bundle's frames, only its map can tell which are the application's. A tally keeps this many. */
const TALLIED_FRAMES = 24;

/** A frame under its callers. */
export interface Link {
  readonly frame: Frame;
  /** The line of a blocking call has none. */
  readonly node: ProfileNode | undefined;
  readonly caller: Link | undefined;
}

export const isProgram = ({ role }: Frame): boolean => role === 'application' || role === 'library';
const isNodes = ({ role }: Frame): boolean => role === 'runtime' || role === 'plumbing';

export const isBlocking = ({ functionName, url }: ProfileNode['callFrame']): boolean =>
  functionName.endsWith('Sync') && url.startsWith('node:');

/** For a sample in `Atomics.wait`, the frame that called it. */
export const sleeperOf = (link: Link): Link | undefined =>
  link.node?.callFrame.functionName === 'sleepInAtomicsWait' ? link.caller : undefined;

/** Returns a function that gives the innermost frame of a node by its id. Idle time has none. */
export function linksOf(
  { nodes }: Pick<CpuProfile, 'nodes'>,
  positions: Positions,
): (id: number) => Link | undefined {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const callers = new Map<number, ProfileNode>();
  for (const node of nodes) for (const id of node.children ?? []) callers.set(id, node);
  const links = new Map<ProfileNode, Link>();

  /** The root has none. */
  function linkOf(node: ProfileNode): Link | undefined {
    const above = callers.get(node.id);
    if (!above || links.has(node)) return links.get(node);
    let caller = linkOf(above);
    const frame = frameOf(node, positions);
    // V8 tells where a function begins, and not where it calls. A call that blocks is worth a frame of its own.
    const line =
      caller?.frame.role === 'application' &&
      isBlocking(node.callFrame) &&
      positions.callIn(caller.frame, frame, 'blocking');
    if (line) caller = { frame: line, node: undefined, caller };
    return links.set(node, { frame, node, caller }).get(node);
  }

  return (id) => {
    const node = byId.get(id);
    return node && node.callFrame.functionName !== '(idle)' ? linkOf(node) : undefined;
  };
}

function frameOf({ callFrame }: ProfileNode, positions: Positions): Frame {
  const { url, scriptId, functionName } = callFrame;
  if (url === '' && Number(scriptId) > 0) return GENERATED;
  const role = positions.roleOf(url);
  // What is timed in the preload's wrapper of it is the native function.
  if (role === 'passing' && functionName.endsWith('spawn')) return SPAWN;
  if (role === 'ours' && functionName.startsWith('tapped')) return TAPPED;
  return OWN_FRAMES[role] ?? positions.functionAt(callFrame) ?? { ...OTHER_PLACE, role };
}

/**
 * The outermost comes first. Our frames are left out, but for one where the time is ours. Node's plumbing shows only as the
 * innermost, and direct recursion is one frame. `imports` are further frames, by their callers.
 */
export function pathOf(
  innermost: Link | undefined,
  imports?: ReadonlyMap<Link | undefined, Place | undefined>,
): Place[] {
  let link = innermost;
  while (link && isNodes(link.frame)) link = link.caller;
  const role = link?.frame.role;
  const isOurs = role === 'ours' || (role === 'passing' && link === innermost);
  if (isOurs) while (link && !isProgram(link.frame)) link = link.caller;
  else link = innermost;
  const path: Place[] = isOurs ? [OURS] : [];
  for (; link; link = link.caller) {
    const { frame } = link;
    if (imports?.get(link)) path.push(imports.get(link)!);
    const isShown = frame.role === 'plumbing' ? link === innermost : !OWN_FRAMES[frame.role];
    const place = frame.name === OTHER_PLACE.name ? OTHER_PLACE : frame;
    if (isShown && place !== path[path.length - 1]) path.push(place);
  }
  if (imports?.get(undefined)) path.push(imports.get(undefined)!);
  return path.reverse();
}

/** As much of a sample's path as it takes to find the innermost function of the application's, or else of a package's, or else of all. */
export function forTally(path: Place[]): Place[] {
  const own = path.filter((place) => (place as Frame).role === 'application');
  if (own.length > 0) return own.slice(-TALLIED_FRAMES);
  const isOurs = path.at(-1) === OURS;
  return [
    (!isOurs && path.findLast((place) => (place as Frame).role === 'library')) || path.at(-1)!,
  ];
}
