/** Where another process of the same run reaches an object's methods. */
export interface CallAddress {
  url: string;
  key: string;
}
