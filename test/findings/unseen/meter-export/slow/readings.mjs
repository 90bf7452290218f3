const SLOTS_PER_DAY = 96;

function tariffAt(slot) {
  return slot < 28 || slot > 88 ? 'night' : 'day, standard';
}

export function* readings(meters) {
  for (let meter = 0; meter < meters; meter++) {
    for (let slot = 0; slot < SLOTS_PER_DAY; slot++) {
      const kwh = ((meter * 31 + slot * 17) % 900) / 100;
      yield { meter: `MTR-${meter}`, slot, kwh, tariff: tariffAt(slot) };
    }
  }
}
