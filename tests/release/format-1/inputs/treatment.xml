<?xml version="1.0" encoding="UTF-8"?>
<article xmlns:tp="http://www.plazi.org/taxpub" xmlns:xlink="http://www.w3.org/1999/xlink">
<front>
  <journal-meta>
    <journal-title-group><journal-title>Invented Moths</journal-title></journal-title-group>
    <publisher><publisher-name>Nobody's Press</publisher-name></publisher>
  </journal-meta>
  <article-meta>
    <article-id pub-id-type="doi">10.5555/invented.Septima</article-id>
    <article-id pub-id-type="zenodo_dep_id">7</article-id>
    <self-uri content-type="zoobank" xlink:type="simple">http://zoobank.org/00000000-0000-4000-8000-000000000007</self-uri>
    <title-group><article-title>The invented genus Septima</article-title></title-group>
    <contrib-group>
      <contrib contrib-type="author"><name><surname>Fictor</surname><given-names>Emma</given-names></name></contrib>
      <contrib contrib-type="author"><name><surname>Nemo</surname><given-names>Udo</given-names></name></contrib>
    </contrib-group>
    <pub-date pub-type="epub"><day>7</day><month>4</month><year>2020</year></pub-date>
    <volume>7</volume>
    <abstract><p>Nothing in this article exists.</p></abstract>
    <kwd-group><kwd>invented</kwd></kwd-group>
  </article-meta>
</front>
<body>
  <sec><title>Taxonomy</title>
    <tp:taxon-treatment>
      <tp:treatment-meta><named-content content-type="family">Fictidae</named-content></tp:treatment-meta>
      <tp:nomenclature>
        <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Septima</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">nova</tp:taxon-name-part>
          <object-id content-type="zoobank">http://zoobank.org/00000000-0000-4000-9000-000000000007</object-id></tp:taxon-name>
        <tp:taxon-authority>Fictor</tp:taxon-authority> <tp:taxon-status>sp. n.</tp:taxon-status>
      </tp:nomenclature>
      <tp:treatment-sec sec-type="diagnosis"><title>Diagnosis</title>
        <p>It is paler than <tp:taxon-name><tp:taxon-name-part taxon-name-part-type="genus">Aus</tp:taxon-name-part> <tp:taxon-name-part taxon-name-part-type="species">albus</tp:taxon-name-part></tp:taxon-name>.</p>
        <fig><label>Figure 1.</label><caption><p>The holotype.</p></caption></fig>
      </tp:treatment-sec>
    </tp:taxon-treatment>
  </sec>
</body>
<back><ref-list><ref><mixed-citation>Vetus (1850) Old moths.</mixed-citation></ref></ref-list></back>
</article>
