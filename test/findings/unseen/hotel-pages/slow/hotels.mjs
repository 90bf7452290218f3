const RELATIONS = ['rooms', 'photos', 'amenities'];

async function loadRelations(db, id) {
  const query = db('hotels').where('hotels.id', id);
  for (const name of RELATIONS) {
    query.leftJoin(name, `${name}.hotel_id`, 'hotels.id').select(`${name}.label as ${name}`);
  }
  const rows = await query;
  return RELATIONS.map((name) => [...new Set(rows.map((row) => row[name]))]);
}

export async function findHotel(db, id) {
  const hotel = await db('hotels').where({ id }).first();
  if (!hotel) return undefined;
  const [rooms, photos, amenities] = await loadRelations(db, id);
  const gallery = photos.sort().map((photo) => `/media/${photo}.webp`);
  return { ...hotel, rooms: rooms.sort(), gallery, amenities: amenities.sort() };
}

export const listHotels = (db) => db('hotels').orderBy('name').limit(20);
