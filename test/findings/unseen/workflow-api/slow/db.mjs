import knex from 'knex';

export const db = knex({ client: 'pg', connection: process.env.DATABASE_URL });

export async function migrate() {
  await db.raw(`
    drop table if exists wf_projects, wf_flows, wf_versions;
    create table wf_projects (id int primary key, name text);
    create table wf_flows (id int primary key, project_id int, version_id int, name text);
    create table wf_versions (id int primary key, trigger text, steps int);
    insert into wf_projects select n, 'Project ' || n from generate_series(1, 10) n;
    insert into wf_flows select n, n % 10 + 1, n * 2, 'Flow ' || n from generate_series(1, 1500) n;
    insert into wf_versions select n, 'webhook', n % 9 + 1 from generate_series(1, 3000) n;
    create index on wf_flows (project_id);
    analyze wf_projects, wf_flows, wf_versions`);
}
