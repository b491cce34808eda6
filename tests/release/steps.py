"""The release and each later version take these steps with the stored installation, and their outputs are compared."""

import json
from urllib.parse import urlencode

from tests.release import comparing
from tests.release.comparing import as_set, delimited, exported, keys_of, stable_json, triples
from tests.release.opening import FOLDER, INPUTS, backup_contents, checksum, facts, open_stored, select
from tests.release.portal import Visitor
from tests.system.installation import wait_until

CLASSIFICATIONS = ("main", "beetles", "rival", "herbs", "ferns", "mosses")
TABLE_FORMATS = ("csv", "xlsx", "dwca", "coldp", "changes")
# Starting a process for each command would take most of the time.
_RUN_IN_ONE_PROCESS = """
from django.core.management import call_command
for number, arguments in enumerate(%r):
    with open(f"output-{number}", "w") as output:
        options = [] if arguments[0] == "import" else ["--output", f"file-{number}"]
        call_command(*arguments, *options, stdout=output)
"""


class Steps:
    """Each step adds a section to `outputs`. No step may use what only a later version offers."""

    def __init__(self, installation, source):
        self.installation, self.source, self.facts = installation, source, facts()
        self.outputs = {}

    def take_all(self):
        open_stored(self.installation, self.source)
        self.installation.run("backup", "opened.zip")
        self.outputs["stored"] = backup_contents(self.installation.folder / "opened.zip")
        if self.source == FOLDER:
            self.deliver_queued_messages()
        with self.installation.serving() as server:
            self.url = server.url
            self.reader = Visitor(self.url)
            self.outputs["jobs"] = self.finished_jobs()
            self.outputs["exports as stored"] = self.downloads()
            self.outputs["published files"] = self.published_files()
            self.outputs["identifiers"] = self.identifiers()
            self.outputs["routes"], self.outputs["API answers"] = self.routes()
            self.outputs["API schema"] = self.api_schema()
            self.outputs["services"] = self.services()
            self.outputs["access"] = self.access()
            self.outputs["uploads"] = self.finish_uploads()
            self.outputs["approvals"] = self.approve_waiting_proposals()
            self.outputs["API writes"] = self.propose_through_the_api()
            self.outputs["API pairing"] = self.pair_through_the_api()
            self.finished_jobs()
        self.outputs["exports after approval"] = self.exports()
        self.outputs["command outputs"] = self.command_outputs()
        self.outputs["verify"] = self.installation.run("verify").returncode
        return json.loads(json.dumps(self.outputs))

    def program_of(self, account):
        return Visitor(self.url, token=self.facts["tokens"][account])

    def browser_of(self, account):
        return Visitor(self.url).sign_in(account, self.facts["password"])

    def call(self, account, path, body=None, method="POST"):
        """Send an API request as this account, and return the status and what is stable in the body."""
        program, address = self.program_of(account), f"/api/v1/{path}"
        answer = program.get(address) if body is None else program.send_json(address, body, method)
        return {"status": answer.status, "body": stable_json(answer.json()) if answer.content else None}

    def finished_jobs(self):
        """Wait for the worker, and return the states of the jobs that the release left unfinished."""
        busy = "SELECT id FROM ledger_job WHERE state IN ('pending', 'running')"
        wait_until(lambda: not select(self.installation, busy))
        jobs = select(self.installation, "SELECT id, state, log FROM ledger_job")
        return {
            pk: state if state == "done" else f"{state}: {log}"
            for pk, state, log in jobs
            if str(pk) in self.facts["unfinished_jobs"]
        }

    def deliver_queued_messages(self):
        """Run a worker without a scheduler. No job is then sent again, so only the stored messages can start them."""
        with self.installation.start("worker", "--no-scheduler") as worker:
            try:
                self.outputs["queued messages"] = self.finished_jobs()
            finally:
                worker.kill()

    def downloads(self):
        contents = {"nquads": triples(self.reader.get("/dumps/latest.nq").content, "nquads")}
        endings = {"csv": "csv", "xlsx": "xlsx", "dwca": "dwca.zip", "coldp": "coldp.zip", "turtle": "ttl"}
        for slug, date in (("main", "1925"), ("main", "2024"), ("beetles", "2001"), ("beetles", "2024")):
            query = f"?classification={slug}&date={date}"
            addresses = {name: f"/dumps/checklist.{ending}" for name, ending in endings.items()}
            for name, address in (addresses | {"changes": "/dumps/changes.csv"}).items():
                contents[f"{name} of {slug} in {date}"] = exported(
                    self.reader.get(address + query).content, name
                )
        return contents

    def published_files(self):
        """Fetch the first release and the stored patches, which must stay the same byte for byte, and the patches made
        since.
        """
        manifest = self.reader.get("/dumps/releases/1/manifest.json").json()
        names = [*(file["name"] for file in manifest["files"]), "manifest.json", "SHA256SUMS"]
        addresses = [f"/dumps/releases/1/{name}" for name in names]
        addresses += [f"/changes/{number}.rdfp" for number in range(1, self.facts["published_revision"] + 1)]
        files = {address: checksum(self.reader.get(address).content) for address in addresses}
        for number in range(self.facts["published_revision"] + 1, self.facts["revision"] + 1):
            lines = self.reader.get(f"/changes/{number}.rdfp").content.decode().splitlines()
            files[f"new patch {number}"] = as_set(line for line in lines if line.startswith(("A ", "D ")))
        return files

    def identifiers(self):
        """Ask for one record of each kind in each syntax, and for retracted ones."""
        kinds = ("event", "agent", "reference", "article", "usage", "specimen", "journal", "publisher")
        paths = [f"/{kind}/1" for kind in (*kinds, "institution", "identifier", "statement")]
        paths += [
            address for address in self.facts["addresses"] if address.startswith(("/treatment/", "/part/"))
        ]
        paths += [
            "/taxon/genus/Aus_1900",
            "/sec/beetles/taxon/genus/Eus_2001",
            "/name/Aus_albus",
            "/sec/rival",
        ]
        paths += ["/event/3/operation/1", "/operation-type/host-plant", "/agent/2"]
        answers = {path: triples(self.reader.get(path, "text/turtle").content) for path in paths}
        for suffix, syntax in zip(("nt", "nq", "ttl", "rdf", "jsonld"), comparing.RDF_FORMATS, strict=True):
            address = f"/taxon/species/Aus_albus_1900.{suffix}?date=1915"
            answers[address] = triples(self.reader.get(address).content, syntax)
        for path in ("/event/10", "/statement/5", "/article/3", "/taxon/species/Aus_erratus_1985"):
            answers[path] = [self.reader.get(path, accept).status for accept in ("text/html", "text/turtle")]
        return answers

    def routes(self):
        """Note the first of three users whom each route answers, and what the API says."""
        users = {
            "anyone": self.reader,
            "contributor": self.browser_of("tamsin"),
            "administrator": self.browser_of("ada"),
        }
        routes, api_answers = {}, {}
        for address in self.facts["addresses"]:
            for name, user in users.items():
                answer = user.get(address)
                routes[address] = {"user": name, "status": answer.status, "type": answer.media_type}
                is_sent_to_sign_in = "/login/" in answer.address and "/login/" not in address
                if answer.status not in (401, 403, 404) and not is_sent_to_sign_in:
                    break
            if address.startswith("/api/") and answer.media_type == "application/json":
                api_answers[address] = stable_json(answer.json())
        # These lists grow with an upgrade that adds a revision or a type.
        api_answers["/api/v1/revisions/"] = keys_of(api_answers["/api/v1/revisions/"] | {"results": []})
        # The databases differ in where they put a proposal that was never submitted.
        api_answers["/api/v1/proposals/"]["results"].sort(key=lambda proposal: proposal["id"])
        for number in range(1, self.facts["revision"] + 1):
            api_answers[f"revision {number}"] = self.call("tamsin", f"revisions/{number}/")
        kinds = api_answers["/api/v1/operation-types/"]["results"]
        api_answers["/api/v1/operation-types/"] = {kind["word"]: kind for kind in kinds}
        return routes, api_answers

    def api_schema(self):
        schema = self.reader.get("/api/v1/schema/?format=json").json()
        offered = {key: comparing.openapi(schema[key]) for key in ("paths", "components")}
        return offered | {"demands": comparing.demands_of(schema)}

    def services(self):
        get = self.reader.get
        query = urlencode({"query": "SELECT ?next { species:Bus_major_1900 cka:serialLinkTo ?next }"})
        matches = urlencode({"queries": json.dumps({"first": {"query": "Aus albus"}})})
        answers = {
            address: keys_of(get(address, "application/json").json())
            for address in (
                "/health",
                "/dumps/",
                "/changes/?since=0",
                "/reconcile",
                "/dumps/releases/2/manifest.json",
            )
        }
        answers["/health"] = as_set(answers["/health"])
        for address in (
            f"/sparql?{query}",
            f"/reconcile?{matches}",
            "/reconcile/sec/main/suggest/entity?prefix=Cus",
        ):
            answers[address] = stable_json(get(address, "application/json").json())
        for address in self.facts["addresses"]:
            if address.startswith(("/ltk-service/context", "/ltk-service/reason")):
                answers[address] = triples(get(address).content, "ntriples")
        blanks = "name=Aus+albus&doi=10.5555/invented.prima&family=Fictidae&institution=NOWH&genus=Prima"
        for name in self.facts["questions"]:
            answers[f"question {name}"] = delimited(get(f"/questions/{name}?format=csv&{blanks}").content)
        sheet, *_ = comparing.workbook(get("/upload/template.xlsx").content).values()
        answers["template"] = as_set(sheet[0].values())
        return answers

    def access(self):
        """Check what the stored session, roles and invitation allow."""
        if self.source == FOLDER:
            signed_in = Visitor(self.url, session=self.facts["session"])
            self.outputs["session"] = signed_in.get("/account/").address
        outcomes = {
            account: sorted(
                proposal["id"] for proposal in self.call(account, "proposals/")["body"]["results"]
            )
            for account in self.facts["tokens"]
        }
        password = self.facts["password"]
        joined = Visitor(self.url).submit_form(
            self.facts["invitation"], username="guest", password1=password, password2=password
        )
        outcomes["invitation"] = [joined.status, joined.address]
        outcomes["approval by a contributor"] = self.call(
            "tamsin", f"proposals/{self.facts['waiting']['checklist']}/approve/", {}
        )
        return outcomes

    def finish_uploads(self):
        """Accept the mapping that was recalled for an upload, and approve what the uploads have become."""
        self.browser_of("tamsin").submit_form(f"/upload/{self.facts['unmapped_upload']}/", propose="1")
        self.finished_jobs()
        outcomes = {}
        for upload in (*self.facts["unread_uploads"], self.facts["unmapped_upload"]):
            [(state, name, proposal)] = select(
                self.installation, f"SELECT state, name, proposal_id FROM curation_upload WHERE id = {upload}"
            )
            approval = self.call("emil", f"proposals/{proposal}/approve/", {}) if proposal else None
            outcomes[name] = {"state": state, "approval": approval}
        return outcomes

    def approve_waiting_proposals(self):
        """Approve each without a fingerprint, so its effects must be those that the release noted on submission."""
        return {
            kind: {
                **{
                    part: self.call("emil", f"proposals/{proposal}/{part}/")
                    for part in ("review", "effects", "rows")
                },
                "approval": self.call("emil", f"proposals/{proposal}/approve/", {}),
                "timeline": self.call("emil", f"proposals/{proposal}/timeline/"),
            }
            for kind, proposal in self.facts["waiting"].items()
        }

    def propose_through_the_api(self):
        operations = [
            {
                "operation": "split",
                "before": ["Aus ruber"],
                "after": ["Aus ruber", "Aus roseus"],
                "id": "split",
            },
            {
                "operation": "set",
                "taxon": "Aus roseus",
                "property": "trait",
                "after": ["pink"],
                "caused_by": ["split"],
            },
        ]
        draft = {
            "title": "Pink moths",
            "events": [{"date": "2022", "sources": ["Rosa 2022"], "operations": operations}],
        }
        answers = {"create": self.call("tamsin", "proposals/", draft | {"classification": "main"})}
        new, stored = (
            f"proposals/{number}/" for number in (answers["create"]["body"]["id"], self.facts["draft"])
        )
        comment = {"comment": "See the source."}
        requests = {
            "replace": ("tamsin", new, draft, "PUT"),
            "submit": ("tamsin", f"{new}submit/", comment),
            "comment": ("edda", f"{new}comment/", comment),
            "leave out": ("edda", f"{new}leave-out/", {"rows": [2]}),
            "put back": ("edda", f"{new}leave-out/", {"rows": [2], "left_out": False}),
            "request changes": ("edda", f"{new}request-changes/", comment),
            "withdraw": ("tamsin", f"{new}withdraw/", comment),
            "submit the stored draft": ("tamsin", f"{stored}submit/", {}),
            "decide": (
                "edda",
                "proposals/decide/",
                {"proposals": [self.facts["draft"]], "decision": "approve"},
            ),
            "reject": ("emil", f"{stored}reject/", comment),
            "follow an article": (
                "tamsin",
                "proposals/from-article/",
                {"article": "10.5555/invented.quarta", "classification": "main"},
            ),
            "watch": ("edda", "watches/", {"taxon": 1}),
            "stop watching": ("edda", "watches/1/", {}, "DELETE"),
            "read": ("edda", "notifications/read/", {}),
            "resolve": ("edda", "resolve/", {"names": ["Bus major", {"name": "Aus niger", "date": "1910"}]}),
        }
        answers |= {name: self.call(*request) for name, request in requests.items()}
        mapping = json.dumps(
            {"header_row": 1, "columns": {"Gruppe": "family", "Eintrag": "name"}, "covers": "additions"}
        )
        for name, fields in (
            ("faulty.csv", {}),
            ("mosses.csv", {"classification": "herbs", "mapping": mapping}),
        ):
            answer = self.program_of("tamsin").send_file(
                "/api/v1/proposals/upload/", INPUTS / name, date="2023", **fields
            )
            answers[f"upload {name}"] = {"status": answer.status, "body": stable_json(answer.json())}
        return answers

    def pair_through_the_api(self):
        """Propose the second version of the beetles again, and say that a new species replaces an old one."""
        program, file = self.program_of("tamsin"), INPUTS / "beetles-2002.csv"
        answer = program.send_file("/api/v1/proposals/upload/", file, classification="beetles", date="2004")
        proposal = f"proposals/{answer.json()['id']}/"
        rows = self.call("cleo", f"{proposal}rows/")["body"]["results"]
        row = next(row["number"] for row in rows if row["cells"]["operation"] == "create")
        pairing = {
            "row": row,
            "before": ["Eus borealis"],
            "after": ["Eus smithi"],
            "reason": "The same type.",
        }
        return {
            "accept": self.call("cleo", f"{proposal}accept/", {}),
            "pair": self.call("cleo", f"{proposal}pair/", pairing),
            "effects": self.call("cleo", f"{proposal}effects/"),
        }

    def run_together(self, commands):
        """Run the commands in one process, and return what each wrote."""
        self.installation.shell(
            _RUN_IN_ONE_PROCESS % [list(map(str, command)) for command in commands.values()]
        )
        return {
            name: (
                self.installation.folder / f"{'output' if command[0] == 'import' else 'file'}-{number}"
            ).read_bytes()
            for number, (name, command) in enumerate(commands.items())
        }

    def exports(self):
        requests = [*comparing.RDF_FORMATS, "ntriples --date 1925", "csv --date 1925 --clade Aus"]
        requests += [f"{name} --classification {slug}" for name in TABLE_FORMATS for slug in CLASSIFICATIONS]
        requests += [
            "euler --date 2024 --against rival --against-date 2024",
            "csv --classification beetles --date 2002",
        ]
        written = self.run_together(
            {request: ["export", "--format", *request.split()] for request in requests}
        )
        return {request: exported(content, request.split()[0]) for request, content in written.items()}

    def command_outputs(self):
        tables = {
            "compare": [
                "compare",
                INPUTS / "beetles-2002.csv",
                INPUTS / "beetles-2003.csv",
                "--date",
                "2003",
            ],
            "resolve": ["resolve", INPUTS / "names.txt", "--from", "1910", "--to", "2024"],
            "align": ["align", INPUTS / "alignment.txt"],
        }
        # The files of a release are the release's own Darwin Core Archive, ColDP package and RDF dump.
        release = next((self.installation.folder / "home").rglob("1/main.dwca.zip")).parent
        files = {
            "article": [INPUTS / "treatment.xml"],
            "alignment": [INPUTS / "alignment.txt", "--approve"],
            "mapped": [
                INPUTS / "ferns.csv",
                "--classification",
                "mapped",
                "--delimiter",
                "semicolon",
                "--header-row",
                "1",
            ],
            "dwca": [release / "main.dwca.zip", "--classification", "from-dwca"],
            "coldp": [release / "main.coldp.zip", "--classification", "from-coldp"],
            "dump": [release / "all.nq.gz", "--classification", "from-dump", "--sheet", "beetles"],
        }
        files["mapped"] += ["--column", "Sippe=family", "--column", "B=name", "--column", "3=authorship"]
        imports = {
            name: ["import", *arguments, "--date", "2023", "--json"] for name, arguments in files.items()
        }
        written = self.run_together(tables | imports)
        refused = self.installation.run("import", INPUTS / "faulty.csv", "--json", status=1)
        return {
            **{name: comparing.without_wording(delimited(written[name])) for name in tables},
            **{f"import {name}": stable_json(json.loads(written[name])) for name in imports},
            "import refused": stable_json(json.loads(refused.stdout)),
        }
