export class Canvas {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.pixels = new Array(width * height).fill(0);
  }

  line(from, colour) {
    for (let y = 0; y < this.height; y++) {
      this.pixels[y * this.width + ((from + y) % this.width)] = colour;
    }
    return this.height;
  }
}
