const RELATIONS = ['rooms', 'photos', 'amenities'];

async function loadRelations(db, id) {
  return Promise.all(RELATIONS.map((name) => db(name).where('hotel_id', id).pluck('label')));
}

export async function findHotel(db, id) {
  const hotel = await db('hotels').where({ id }).first();
  if (!hotel) return undefined;
  const [rooms, photos, amenities] = await loadRelations(db, id);
  const gallery = photos.sort().map((photo) => `/media/${photo}.webp`);
  return { ...hotel, rooms: rooms.sort(), gallery, amenities: amenities.sort() };
}

export const listHotels = (db) => db('hotels').orderBy('name').limit(20);
