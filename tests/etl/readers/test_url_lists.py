import json

import pytest

from webcomm.etl.errors import InputError
from webcomm.etl.readers import read_url_list

from .helpers import CSV, workbook

URLS = ["https://Z.example/a?utm_source=x#top", "b.example", "http://c.example/0,12;3.html"]
LINES = "\n".join(URLS) + "\n"
SAVED_AS = {
    "plain": LINES,
    "utf-16": LINES.replace("\n", "\r\n").encode("utf-16"),
    "comments": f"# my seeds, all\n\n  {URLS[0]}  # the best\n#http://off.example/\n{URLS[1]}\n{URLS[2]}\n{URLS[0]}",
    "header": "URL\n" + LINES,
    "other header": "Seeds for May\n" + LINES,
    "column": "name,Website\n" + "".join(f'Site one,"{url}"\n' for url in URLS),
    "unnamed column": "".join(f"{number}\t{url}\tA site\n" for number, url in enumerate(URLS)),
    "ranked": f'url,rank\n"{URLS[2]}",10\nleft.example,\n{URLS[0]},1.0\n{URLS[1]},2\n',
    "empty rank": "url,rank\n" + "".join(f'"{url}",\n' for url in URLS),
    "xlsx": workbook(Seeds=[["Note", "URL"], *(["x", url] for url in URLS)]),
    "json": json.dumps(URLS),
    "search response": json.dumps({"query": "q", "results": [{"url": url} for url in URLS]}),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_urls_come_in_order_and_as_typed(file, form):
    assert read_url_list(file(SAVED_AS[form])) == URLS


def test_commas_in_every_url_are_no_separator(file):
    urls = ["http://news.example/0,1,00.html", "http://news.example/0,2,00.html"]
    assert read_url_list(file("\n".join(urls))) == urls
    assert read_url_list(file("http://a.example/,One\nhttp://b.example/x,Two")) == [
        "http://a.example/",
        "http://b.example/x",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (LINES + "\nnot a url\n", "line 5: 'not a url' is not an http"),
        ("htp:/typo.example\n" + LINES, "line 1: 'htp:/typo.example'"),
        ("ftp://files.example/\n", "line 1: 'ftp://files.example/' is not an http"),
        ("a.example\nnot one\nnor this\nor that\n", "line 2: 'not one'"),
        (LINES + "http://a.example/ http://b.example/\n", "line 4: .* more than one URL"),
        ("http://a.example/ http://b.example/\n", "line 1: .* more than one URL|no list of URLs"),
        ("url,rank\na.example,first\n", "line 2: the rank 'first'"),
        ("url,title\na.example,A\nb.example,B,C\n", "line 3: has 3 cells"),
        ("http://a.example/Новости\n".encode("cp1251"), "line 1: .* Save the file as UTF-8"),
        (CSV, "no list of URLs"),
        ("# nothing yet\n", "has no URLs|is empty"),
        ("url\n", "has no URLs"),
    ],
)
def test_a_fault_is_named(file, content, words):
    with pytest.raises(InputError, match=words):
        read_url_list(file(content))
