def test_the_checkbox_asks_for_meanings(serve, visit, demo_store):
    with serve(demo_store) as service, visit(service.url) as page:
        page.route("**/api/runs", lambda route: route.fulfill(status=400, json={"detail": "Not started."}))
        page.goto("/#/link")
        for side, dataset in (("Source", "library"), ("Target", "archive")):
            page.get_by_role("group", name=side).get_by_role("combobox").first.select_option(dataset)
        for wanted in (False, True):
            page.get_by_label("Also compare names by meaning").set_checked(wanted)
            with page.expect_response("**/api/runs") as answer:
                page.get_by_role("button", name="Find links").click()
            assert answer.value.request.post_data_json["meaning"] is wanted
