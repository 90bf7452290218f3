const CLASSES = Array.from({ length: 10 }, (_, digit) => `${digit}xx`);

/** The name of a status's counter. */
export const classOf = (status: number): string => CLASSES[Math.floor(status / 100)] ?? 'failed';
