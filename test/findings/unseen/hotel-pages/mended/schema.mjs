export async function seed(db, schema) {
  await db.raw('CREATE SCHEMA ??', [schema]);
  await db.raw(
    `CREATE TABLE hotels AS SELECT n AS id, 'Hotel ' || n AS name FROM generate_series(1, 40) n`,
  );
  for (const [table, count] of Object.entries({ rooms: 14, photos: 30, amenities: 24 })) {
    await db.raw(`CREATE TABLE ${table} AS SELECT id AS hotel_id, '${table}-' || id || '-' || n AS label
      FROM hotels, generate_series(1, ${count}) n`);
    await db.raw(`CREATE INDEX ON ${table} (hotel_id); ANALYZE ${table}`);
  }
}
