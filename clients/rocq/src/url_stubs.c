/* libcurl's URL parser, which its OCaml bindings lack. */

#include <caml/alloc.h>
#include <caml/memory.h>
#include <curl/curl.h>

/* In the order of Url.part. */
static const CURLUPart parts[] = {CURLUPART_SCHEME, CURLUPART_HOST, CURLUPART_PORT, CURLUPART_PATH};

/* One part of a URL, read as a transfer reads it. Empty if the URL is malformed or lacks that part. */
CAMLprim value defeq_url_part(value url, value part) {
  CAMLparam2(url, part);
  CAMLlocal1(result);
  CURLU *parsed = curl_url();
  char *text = NULL;
  if (parsed && curl_url_set(parsed, CURLUPART_URL, String_val(url), CURLU_GUESS_SCHEME) == CURLUE_OK)
    curl_url_get(parsed, parts[Int_val(part)], &text, 0);
  result = caml_copy_string(text ? text : "");
  curl_free(text);
  curl_url_cleanup(parsed);
  CAMLreturn(result);
}
