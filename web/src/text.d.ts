declare module "*.atccs" {
  const text: string;
  export default text;
}
