/** A file as text, bundled and minified by the build. */
declare module '*?inline-bundle' {
  const text: string;
  export default text;
}
