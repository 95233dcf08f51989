/** The bundler reads a `.defeq` file as a string. */
declare module "*.defeq" {
  const text: string;
  export default text;
}
