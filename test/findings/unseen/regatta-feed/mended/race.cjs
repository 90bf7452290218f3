function createRace(size) {
  const boats = Array.from({ length: size }, (_, id) => ({
    id,
    lat: 50.7,
    lon: -1.3,
    knots: 0,
    miles: 0,
  }));
  let tick = 0;
  return {
    advance() {
      tick += 1;
      for (const boat of boats) {
        boat.knots = 7 + Math.sin(tick / 9 + boat.id) * 2;
        boat.lat += boat.knots / 310000;
        boat.lon += boat.knots / 470000;
        boat.miles += boat.knots / 3600;
      }
      return { tick, boats: boats.toSorted((a, b) => b.miles - a.miles) };
    },
  };
}

module.exports = { createRace };
