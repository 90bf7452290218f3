function field(log, name) {
  const start = log.indexOf(`${name}: `) + name.length + 2;
  return Buffer.from(log.slice(start, log.indexOf('\n', start))).toString();
}

export class History {
  #builds = new Map();

  add(id, log) {
    const failed = field(log, 'result') === 'failed';
    this.#builds.set(id, { commit: field(log, 'commit'), branch: field(log, 'branch'), failed });
  }

  failuresByBranch() {
    const branches = new Map();
    for (const { branch, commit, failed } of this.#builds.values()) {
      if (!failed) continue;
      if (!branches.has(branch)) branches.set(branch, []);
      branches.get(branch).push(commit);
    }
    return branches;
  }
}
