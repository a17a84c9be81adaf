//! Pictures and pages for a course.

use crate::folder::Folder;

fn recording(page: &str) -> serde_json::Value {
    let data = page.split("type=\"application/json\">").nth(1).unwrap().split("</script>").next().unwrap();
    serde_json::from_str(data).unwrap()
}

#[test]
fn the_tour_is_one_small_page() {
    let folder = Folder::new();
    folder.output("export tour --out tour.html");
    let page = folder.read("tour.html");
    assert!(page.len() < 5_000_000 && !page.contains("src=") && !page.contains("https:"), "{}", page.len());
    assert_eq!(recording(&page)["chapters"].as_array().unwrap().len(), 12);
    folder.refuses("export tour --out tour.pdf", &[".html"]);
    folder.refuses("run bowl --plot figure.gif", &[".svg"]);
    folder.refuses("run bowl --plot figure.html", &[".svg"]);
}

#[test]
fn a_users_text_stays_text_in_a_page() {
    let (folder, words) = (Folder::new(), "</script><!--<b>&");
    folder.write(
        "a.toml",
        format!("title = '{words}'\n[[agent]]\nvariables = ['x']\ncost = 'x^2'\n[constraints]\n'{words}' = 'x >= 1'"),
    );
    folder.write(
        "a.lesson",
        format!("kind = 'lesson'\n[[step]]\ntitle = 'a'\ntext = '{words}'\nproblem = 'a.toml'\nview = 'prices'"),
    );
    folder.output("export a.lesson --out a.html");
    let recording = recording(&folder.read("a.html"));
    assert_eq!(recording["chapters"][0]["text"], words);
    for line in recording["lines"].as_array().unwrap() {
        let picture = roxmltree::Document::parse(line.as_str().unwrap()).unwrap();
        assert!(picture.descendants().all(|node| ["", "g", "path", "text"].contains(&node.tag_name().name())));
    }
}
