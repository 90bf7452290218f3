import { db } from './db.mjs';

function present(flow, version) {
  return { id: flow.id, name: flow.name, trigger: version.trigger, steps: version.steps };
}

export function listProjects() {
  return db('wf_projects').orderBy('name');
}

export async function findFlow(id) {
  const flow = await db('wf_flows').where({ id }).first();
  return flow && present(flow, await db('wf_versions').where({ id: flow.version_id }).first());
}

export async function listFlows(projectId) {
  const flows = await db('wf_flows').where({ project_id: projectId }).orderBy('id');
  const ids = flows.map((flow) => flow.version_id);
  const versions = await db('wf_versions').whereIn('id', ids);
  const byId = new Map(versions.map((version) => [version.id, version]));
  return flows.map((flow) => present(flow, byId.get(flow.version_id)));
}
